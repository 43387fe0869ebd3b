import type { AnyCommand, ComponentHandler } from '../commands/api/definitions.ts'
import type { Provision } from '../context/registry.ts'
import { CogworkError } from '../core/errors.ts'
import type { LoadReport } from '../core/load-report.ts'
import type { EventClass } from '../events/event.ts'
import type { JobEntry } from '../jobs/api/services.ts'
import type { Declaration } from '../jobs/upkeep/declared.ts'
import type { ListenerEntry } from '../listeners/entries.ts'
import type { CogDefinition } from './cog.ts'

/** Everything that one cog brings, checked and ready to add. */
export interface Contribution {
  cog: CogDefinition
  path: string
  commands: [key: string, command: AnyCommand][]
  jobs: Omit<JobEntry, 'cog'>[]
  listeners: ListenerEntry[]
  declarations: Declaration[]
  events: EventClass[]
  warnings: string[]
}

/** How many commands of each type Discord takes for one application. */
const COMMAND_TOTALS = [
  { label: 'slash', kinds: ['command', 'group'], max: 100 },
  { label: 'user', kinds: ['user'], max: 15 },
  { label: 'message', kinds: ['message'], max: 15 },
]

/** `commands` has one entry for each name and each alias. */
function checkTotals(commands: AnyCommand[]): void {
  for (const { label, kinds, max } of COMMAND_TOTALS) {
    const count = commands.filter(({ kind }) => kinds.includes(kind)).length
    if (count <= max) continue
    const remedy = label === 'slash' ? 'Remove some, or put them in a group.' : 'Remove some.'
    throw new CogworkError(
      'invalid-command',
      `With this cog the bot has ${count} ${label} commands, counting aliases, and Discord's limit is ${max}. ${remedy}`,
    )
  }
}

function claimsOf({ cog, commands, jobs, listeners, declarations }: Contribution): string[] {
  return [
    `the cog name ${cog.name}`,
    ...commands.map(([key]) => `the command ${key}`),
    ...(cog.components ?? []).map(({ id }) => `the component ${id}`),
    ...listeners.map(({ name }) => `the listener name ${name}`),
    ...jobs.map(({ jobClass }) => `the job type ${jobClass.type}`),
    ...declarations.map(({ key }) => `the scheduled job ${key}`),
    ...(cog.provides ?? []).map(({ registry, name }) => `the entry ${name} in ${registry}`),
  ]
}

/** What the loaded cogs offer. It does not change once loading has ended. */
export class Catalog {
  report: LoadReport = { cogs: [], groups: [], startedAt: 0, durationMs: 0 }
  /** In the order loaded. */
  readonly cogs = new Map<string, CogDefinition>()
  readonly commands = new Map<string, { cog: CogDefinition; command: AnyCommand }>()
  readonly components = new Map<string, { cog: CogDefinition; handler: ComponentHandler }>()
  readonly jobs = new Map<string, JobEntry>()
  readonly listeners: ListenerEntry[] = []
  readonly declarations: Declaration[] = []
  readonly eventClasses = new Map<string, EventClass>()
  /** The events that instances of each job class may subscribe to. */
  readonly jobInterests: { selectors: string[]; includeSelf: boolean }[] = []
  readonly #provisions: (Provision & { cog: string })[] = []
  readonly #claims = new Map<string, string>()

  /** Adds all of a file's cogs, or none: a name that is taken, or one command too many, throws before anything changes. */
  add(contributions: Contribution[]): void {
    const claimed = new Map<string, string>()
    for (const contribution of contributions) {
      const claimant = `${contribution.cog.name} (${contribution.path})`
      for (const claim of claimsOf(contribution)) {
        const holder = this.#claims.get(claim) ?? claimed.get(claim)
        if (holder === claimant) throw new CogworkError('conflict', `The cog ${claimant} has ${claim} twice.`)
        if (holder)
          throw new CogworkError('conflict', `The cogs ${holder} and ${claimant} both claim ${claim}.`)
        claimed.set(claim, claimant)
      }
    }
    checkTotals([
      ...[...this.commands.values()].map(({ command }) => command),
      ...contributions.flatMap(({ commands }) => commands.map(([, command]) => command)),
    ])
    for (const [claim, claimant] of claimed) this.#claims.set(claim, claimant)
    for (const contribution of contributions) this.#commit(contribution)
  }

  /** A registry's entries, without those of the cogs in `unloaded`. */
  entries(registry: string, unloaded: ReadonlySet<string>): Map<string, unknown> {
    const offered = this.#provisions.filter(
      (entry) => entry.registry === registry && !unloaded.has(entry.cog),
    )
    return new Map(offered.map(({ name, value }) => [name, value]))
  }

  #commit({ cog, commands, jobs, listeners, declarations, events }: Contribution): void {
    this.cogs.set(cog.name, cog)
    for (const [key, command] of commands) this.commands.set(key, { cog, command })
    for (const handler of cog.components ?? []) this.components.set(handler.id, { cog, handler })
    for (const { jobClass, traits } of jobs) {
      this.jobs.set(jobClass.type, { cog, jobClass, traits })
      const selectors = [...(traits.events ?? []), ...traits.waitsFor]
      if (selectors.length > 0) this.jobInterests.push({ selectors, includeSelf: traits.includeSelf })
    }
    this.listeners.push(...listeners)
    this.declarations.push(...declarations)
    for (const eventClass of events) {
      if (!this.eventClasses.has(eventClass.type)) this.eventClasses.set(eventClass.type, eventClass)
    }
    this.#provisions.push(...(cog.provides ?? []).map((provision) => ({ ...provision, cog: cog.name })))
  }
}
