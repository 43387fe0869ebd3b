import { JobObject } from './jobs/object/job-object.ts'
import { eraseJobs } from './jobs/upkeep/end-scope.ts'
import type { UpkeepStub } from './jobs/upkeep/upkeep-stub.ts'
import { type Answer, answer } from './rpc/call.ts'
import type { Runtime } from './runtime.ts'

const WRITTEN_AT = 'written-at'

/** The free plan gives a request or a Cron Trigger 10 ms of CPU, and an object 30 s. So loops run here. */
export abstract class UpkeepObject extends JobObject implements UpkeepStub {
  protected abstract runtime(): Promise<Runtime>

  runChores(scheduledTime: number): Promise<Answer<void>> {
    return answer(async () => (await import('./cron.ts')).runCron(await this.runtime(), scheduledTime))
  }

  eraseJobs(ids: string[]): Promise<Answer<void>> {
    return answer(async () => eraseJobs(await this.runtime(), ids))
  }

  operate(name: 'backup' | 'survey' | 'restore', text: string): Promise<Answer<string>> {
    return answer(async () => {
      const { kv } = this.ctx.storage
      if (name === 'backup')
        return JSON.stringify(await (await import('./operator/backup.ts')).backupPage(this.env, kv, text))
      const { surveyRestore, restorePage } = await import('./operator/restore.ts')
      return JSON.stringify(
        await (name === 'survey' ? surveyRestore : restorePage)(await this.runtime(), kv, text),
      )
    })
  }

  tryWrite(notSince: number): Promise<Answer<void>> {
    return answer(() => {
      const { kv } = this.ctx.storage
      if ((kv.get<number>(WRITTEN_AT) ?? 0) <= notSince) kv.put(WRITTEN_AT, Date.now())
    })
  }
}
