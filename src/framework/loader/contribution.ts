// Checks one cog's definition, and turns it into what the catalog holds.

import type { AnyCommand } from '../commands/api/definitions.ts'
import { checkHandler, toApplicationCommands } from '../commands/compile/compile.ts'
import { type Fields, misshapenField, strayField } from '../commands/compile/fields.ts'
import { commandKeys } from '../commands/compile/keys.ts'
import { CogworkError } from '../core/errors.ts'
import { storable } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import { ancestry, type EventClass } from '../events/event.ts'
import { isCustom, isEventName, isPattern, isReservedName, matchesPattern } from '../events/match.ts'
import { gatewayEvents } from '../gateway/catalog.ts'
import type { ScheduledJob } from '../jobs/api/job.ts'
import { type JobClass, Main } from '../jobs/api/job.ts'
import { eventTargets, traitsOf } from '../jobs/api/traits.ts'
import { changeTiming, overrideTiming, type TimingOptions, UNSCHEDULED } from '../jobs/state/timing.ts'
import type { Declaration } from '../jobs/upkeep/declared.ts'
import type { ListenerEntry } from '../listeners/entries.ts'
import { compileListener } from '../listeners/listener-jobs.ts'
import { formatDuration } from '../time/index.ts'
import type { Contribution } from './catalog.ts'
import type { CogDefinition } from './cog.ts'
import { schemaOf } from './schema.ts'

type Target = EventClass | string

const refuse = (message: string): CogworkError => new CogworkError('setup', message)

const COG_FIELDS = {
  ...{ name: 'any', description: 'any', hidden: 'any', essential: 'any' },
  ...{ commands: 'list', components: 'list', jobs: 'list', scheduled: 'list' },
  ...{ listeners: 'list', events: 'list', provides: 'list' },
  ...{ tables: 'list', migrations: 'any', data: 'any', routes: 'any', routeBodyBytes: 'any' },
  ...{ onError: 'function', load: 'function', unload: 'function' },
} as const satisfies Record<keyof CogDefinition, Fields[string]>

function checkShape(cog: CogDefinition): void {
  if (typeof cog.name !== 'string' || !/^[a-z0-9][a-z0-9_-]{0,31}$/.test(cog.name)) {
    throw refuse('A cog needs a name of up to 32 lower-case letters, digits, - and _.')
  }
  if (typeof cog.description !== 'string') throw refuse(`The cog ${cog.name} needs a description.`)
  const misshapen = misshapenField(cog, COG_FIELDS)
  if (misshapen) throw refuse(`In the cog ${cog.name}, ${misshapen}.`)
  if (cog.listeners?.some((listener) => !listener?.kind || typeof listener.handler !== 'function')) {
    throw refuse('Make each of listeners with on(), onBatch() or schedule(), and give it a function.')
  }
  if (cog.routes !== undefined && typeof cog.routes !== 'function') {
    throw refuse(
      "Give routes as a function: routes(app) { app.post('/hook', ...) }, or app.route('/', yourApp).",
    )
  }
  const { routeBodyBytes = 0 } = cog
  if (!(Number.isInteger(routeBodyBytes) && routeBodyBytes >= 0 && routeBodyBytes <= LIMITS.routeBodyBytes)) {
    throw refuse(`routeBodyBytes must be a whole number up to ${LIMITS.routeBodyBytes}.`)
  }
  if (cog.provides?.some((provision) => typeof provision?.registry !== 'string')) {
    throw refuse("Make each of provides with a service's provide() or a registry's entry().")
  }
}

function checkTarget(target: Target): void {
  if (typeof target === 'string') {
    if (!isPattern(target)) throw refuse(`"${target}" is not an event name, "category.*" or "*".`)
    return
  }
  if (typeof target?.type !== 'string') throw refuse('An event must be given as its class or its name.')
  const lineage = ancestry(target).map(({ type }) => type)
  if (!Object.hasOwn(target, 'type') || !isEventName(target.type)) {
    throw refuse(`The event class ${target.name} needs a dotted name of its own: static type = 'shop.order'.`)
  }
  if (isCustom({ lineage }) && isReservedName(target.type)) {
    throw refuse(`The event name ${target.type} is one of the framework's. Give ${target.name} another.`)
  }
}

function intentWarning(target: Target, intents: readonly string[]): string[] {
  const named = typeof target === 'string' && target.startsWith('discord.')
  const classes =
    typeof target === 'string'
      ? gatewayEvents.filter(({ type }) => named && matchesPattern(target, type))
      : [target]
  const needed = classes.flatMap((eventClass) => eventClass.intents)
  if (needed.length === 0 || needed.some((intent) => intents.includes(intent))) return []
  const choice = [...new Set(needed)]
  const remedy = choice.length > 4 ? 'the intent that delivers it' : choice.join(' or ')
  return [
    `${typeof target === 'string' ? target : target.type} never arrives: add ${remedy} to GATEWAY_INTENTS.`,
  ]
}

function idleWarning({ name, batch }: ListenerEntry): string[] {
  if (!batch?.idleMs || batch.idleMs <= batch.windowMs) return []
  const [idle, window] = [batch.idleMs, batch.windowMs].map((ms) => formatDuration(ms))
  return [
    `The batch listener ${name} never reaches its idle of ${idle}: its window flushes it after ${window}. Set a longer window.`,
  ]
}

function declare(scheduled: ScheduledJob, source: string): Declaration {
  const { job, data = {}, key } = scheduled
  const timing = overrideTiming(job as TimingOptions, scheduled)
  // It throws now if the schedule is not valid, and not in each Cron Trigger.
  changeTiming(UNSCHEDULED, timing, Date.now())
  return {
    key: key === undefined ? job.type : `${job.type}/${key}`,
    source,
    type: job.type,
    data: storable(data, `The data of the scheduled job ${job.type}`, LIMITS.jobDataBytes),
    timing,
  }
}

/** Without `checks`, the commands and components are taken to be ones that Discord accepts. */
export function contributionOf(
  cog: CogDefinition,
  path: string,
  intents: readonly string[],
  checks: boolean,
): Contribution {
  checkShape(cog)
  if (checks) {
    for (const command of cog.commands ?? []) toApplicationCommands(command)
    for (const handler of cog.components ?? []) checkHandler(handler)
  }

  const heard = (cog.listeners ?? []).flatMap((listener) => ('target' in listener ? listener.target : []))
  for (const target of heard) checkTarget(target)
  const compiled = (cog.listeners ?? []).map((listener) => compileListener(cog.name, listener))
  const listed = (cog.scheduled ?? []).map((item) => (typeof item === 'function' ? { job: item } : item))
  const classes = new Set<JobClass>([...(cog.jobs ?? []), ...listed.map((item) => item?.job)])
  const jobs = [...classes].map((jobClass) => ({ jobClass, traits: traitsOf(jobClass) }))
  const mains = [...classes].filter(
    (job) => job.prototype instanceof Main && !listed.some((item) => item.job === job),
  )
  const scheduled = [
    ...listed,
    ...mains.map((job) => ({ job })),
    ...compiled.flatMap((item) => item.scheduled ?? []),
  ]

  const targets = [...heard, ...[...classes].flatMap(eventTargets)]
  for (const target of [...targets, ...(cog.events ?? [])]) checkTarget(target)
  const stray = strayField(cog, COG_FIELDS)
  return {
    cog,
    path,
    schema: schemaOf(cog),
    commands: (cog.commands ?? []).flatMap((command) =>
      commandKeys(command).map((key): [string, AnyCommand] => [key, command]),
    ),
    jobs: [...jobs, ...compiled.flatMap(({ job }) => job ?? [])],
    listeners: compiled.flatMap(({ entry }) => entry ?? []),
    declarations: scheduled.map((item) => declare(item, path)),
    events: [...targets, ...(cog.events ?? [])].flatMap((target) =>
      typeof target === 'string' ? [] : ancestry(target),
    ),
    warnings: [
      ...(stray ? [`${stray}, and has no effect.`] : []),
      ...compiled.flatMap(({ entry }) => (entry ? idleWarning(entry) : [])),
      ...new Set(targets.flatMap((target) => intentWarning(target, intents))),
    ],
  }
}
