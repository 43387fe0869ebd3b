import { CogworkError } from '../../core/errors.ts'
import { LEVELS } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import type { EventClass } from '../../events/event.ts'
import { selectorOf } from '../../events/match.ts'
import { parseDuration } from '../../time/index.ts'
import type { Hook, Traits } from '../state/record.ts'
import { EventJob, Job, type JobClass } from './job.ts'

const HOOKS: Hook[] = ['onInit', 'onStart', 'onRun', 'onStop', 'onStartError', 'onRunError', 'onStopError']
const MAX_ATTEMPTS = 100

function asEventJob(jobClass: JobClass): typeof EventJob | undefined {
  return jobClass.prototype instanceof EventJob ? (jobClass as unknown as typeof EventJob) : undefined
}

/** Every event that the class names. */
export function eventTargets(jobClass: JobClass): (EventClass | string)[] {
  return [...(asEventJob(jobClass)?.events ?? []), ...jobClass.waitsFor]
}

/** Reads a job class's settings, and throws if one is not valid. */
export function traitsOf(jobClass: JobClass): Traits {
  if (!(jobClass?.prototype instanceof Job)) {
    throw new CogworkError(
      'setup',
      'jobs and scheduled take classes that extend Job, defined before setup runs.',
    )
  }
  const { type, level, version, attempts, afterFailure, planCost } = jobClass
  const { noun, controlLevel, skipsPausedRuns, handsOver, tellsOwner } = jobClass
  const hasNeeds = typeof jobClass.prototype.ownerNeeds === 'function'
  const eventJob = asEventJob(jobClass)
  const { queueSize = LIMITS.eventQueueItems, overflow = 'drop-newest' } = eventJob ?? {}
  const within = (value: number, max: number): boolean =>
    Number.isInteger(value) && value >= 1 && value <= max
  const hooks = HOOKS.filter((hook) => typeof jobClass.prototype[hook] === 'function')
  const checks: [valid: boolean, needed: string][] = [
    [
      Object.hasOwn(jobClass, 'type') && typeof type === 'string' && /^[\w.:*-]{1,150}$/.test(type),
      "a stable name of its own, in letters, digits, dots and dashes: static type = 'my-job'",
    ],
    [hooks.includes('onRun'), 'an onRun method'],
    [LEVELS.includes(level), `a level among ${LEVELS.join(', ')}`],
    [LEVELS.includes(controlLevel), `a controlLevel among ${LEVELS.join(', ')}`],
    [within(version, Number.MAX_SAFE_INTEGER), 'a version that is a whole number from 1'],
    [
      version === 1 || typeof jobClass.upgrade === 'function',
      'a static upgrade method, since its version is above 1',
    ],
    [within(attempts, MAX_ATTEMPTS), `attempts from 1 to ${MAX_ATTEMPTS}`],
    [
      within(parseDuration(jobClass.timeout), LIMITS.runMs),
      `a timeout of at most ${LIMITS.runMs / 60_000} minutes`,
    ],
    [within(queueSize, LIMITS.eventQueueItems), `a queueSize from 1 to ${LIMITS.eventQueueItems}`],
    [
      !planCost ||
        [planCost.perRun, planCost.perDay ?? 0].every((units) => Number.isFinite(units) && units >= 0),
      'a planCost such as { perRun: 4 }, in numbers from 0',
    ],
  ]
  parseDuration(jobClass.outage ?? 0)
  const unmet = checks.find(([valid]) => !valid)
  if (unmet) throw new CogworkError('setup', `The job class ${jobClass.name} needs ${unmet[1]}.`)
  return {
    hooks,
    events: eventJob?.events.map(selectorOf) ?? null,
    waitsFor: jobClass.waitsFor.map(selectorOf),
    includeSelf: jobClass.includeSelf,
    queueSize,
    overflow,
    afterFailure,
    retentionMs: parseDuration(jobClass.retention),
    quiet: false,
    planCost,
    rules: { noun, controlLevel, skipsPausedRuns, handsOver, tellsOwner, hasNeeds },
  }
}
