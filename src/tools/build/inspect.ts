import type { RESTPutAPIApplicationCommandsJSONBody } from 'discord-api-types/v10'
import { withTimeout } from '../../framework/core/async.ts'
import { CogworkError } from '../../framework/core/errors.ts'
import type { LoadReport } from '../../framework/core/load-report.ts'
import type { CogMigration } from '../../framework/db/cog-migrations.ts'
import type { Bundle } from '../runtime/bundle.ts'
import { LocalRuntime } from '../runtime/local-runtime.ts'
import type { Project } from '../runtime/project.ts'

/** How each cog loaded, and the commands to register. */
export interface Inspection {
  report: LoadReport
  commands: RESTPutAPIApplicationCommandsJSONBody
  /** The cogs' own. */
  migrations?: CogMigration[]
}

const LIMITS = { inspectMs: 60_000 }
const FATAL_CODES = ['invalid-command', 'conflict']

/** Loading cogs needs no credentials, so it is given none. */
const STAND_INS = {
  DISCORD_APPLICATION_ID: '1',
  DISCORD_PUBLIC_KEY: '0'.repeat(64),
  DISCORD_TOKEN: 'no-token-while-building',
}

/** Loads a bundle's cogs on a workerd of its own, with `env` over the project's `[vars]`. */
export async function inspectBundle(project: Project, bundle: Bundle, env: object = {}): Promise<Inspection> {
  const settings = {
    ...STAND_INS,
    ...project.vars,
    ...env,
    DISCORD_TOKEN: STAND_INS.DISCORD_TOKEN,
    SENTRY_DSN: undefined,
  }
  const runtime = await LocalRuntime.start({ project, bundle, settings, migrate: false })
  try {
    return (await withTimeout(runtime.inspect(settings), LIMITS.inspectMs, () => {
      const message = `The cogs did not load in ${LIMITS.inspectMs / 1000} s. Look for an endless loop in a setup or at the top of a file.`
      throw new CogworkError('build', message)
    })) as Inspection
  } finally {
    await runtime.close()
  }
}

/** Throws if Discord would reject a command, or two cogs claim one name. */
export function requireDeployable({ cogs }: LoadReport): void {
  const faults = cogs.filter(({ code }) => FATAL_CODES.includes(code ?? ''))
  if (faults.length === 0) return
  const lines = faults.map(({ path, reason }) => `${path}: ${reason}`)
  throw new CogworkError('build', ['The build failed.', ...lines].join('\n  '))
}

/** A line for each cog that was meant to load and did not, and for each warning. */
export function describeProblems({ cogs }: LoadReport): string[] {
  return cogs.flatMap(({ path, status, reason, warnings }) => [
    ...(status === 'failed' || status === 'skipped' ? [`${path} ${status}: ${reason}`] : []),
    ...warnings.filter((warning) => warning !== reason).map((warning) => `${path}: ${warning}`),
  ])
}
