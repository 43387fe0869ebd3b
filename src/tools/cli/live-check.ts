import { CogworkError } from '../../framework/core/errors.ts'
import type { Finding } from '../../framework/operator/protocol.ts'
import { WorkerApi } from './worker-api.ts'

/** Has the Worker run the checks of `doctor --channel`. */
export async function checkLive(
  url: string | undefined,
  adminToken: string | undefined,
  channel: string,
): Promise<Finding[]> {
  const failed = (message: string): Finding[] => [{ check: 'job', status: 'failed', message }]
  if (!url) return failed("The Worker's address is not known. Give it with --url.")
  try {
    return (await new WorkerApi(url, adminToken).call<{ findings: Finding[] }>('/live-check', { channel }))
      .findings
  } catch (error) {
    if (!(error instanceof CogworkError)) throw error
    return failed(`${error.message} If the Worker is an older version, run "npm run deploy".`)
  }
}
