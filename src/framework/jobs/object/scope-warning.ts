// Warns of an event job that is made where its events never arise.

import type { Scope } from '../../core/scope.ts'
import type { EventClass } from '../../events/event.ts'
import { warn } from '../../telemetry/warning.ts'
import type { JobEntry } from '../api/services.ts'
import { eventTargets } from '../api/traits.ts'
import type { JobRecord } from '../state/record.ts'

/** Interactions, and what Discord sends under an intent, belong to a server or to someone's DMs. */
function arisesIn(scope: Scope, { type, intents }: EventClass): boolean {
  if (scope.startsWith('guild:')) return true
  if (type.split('.')[0] === 'interaction') return scope !== 'app'
  return intents.length === 0 || (scope !== 'app' && intents.some((intent) => intent.startsWith('DIRECT_')))
}

export function warnOfScope(
  job: JobRecord,
  { jobClass }: JobEntry,
  known: ReadonlyMap<string, EventClass>,
): void {
  const { cog, type: jobType, id: jobId, scope } = job
  const never = eventTargets(jobClass)
    .flatMap((target) =>
      typeof target === 'string' ? (known.get(target.replace(/\.\*$/, '')) ?? []) : target,
    )
    .find((eventClass) => !arisesIn(scope, eventClass))
  if (!never) return
  const where = scope === 'app' ? "the app's scope" : "a person's DMs"
  warn(
    'wrong-scope',
    `The job ${jobType} is in ${where}, where ${never.type} events never arise. Create it in a server, or use a listener, which hears every scope.`,
    { cog, jobType, jobId, scope },
  )
}
