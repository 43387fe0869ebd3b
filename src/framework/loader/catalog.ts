import type { AnyCommand, ComponentHandler } from '../commands/api/definitions.ts'
import type { CogSchema } from '../context/cog-tables.ts'
import type { Provision } from '../context/registry.ts'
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
  schema: CogSchema | undefined
  commands: [key: string, command: AnyCommand][]
  jobs: Omit<JobEntry, 'cog'>[]
  listeners: ListenerEntry[]
  declarations: Declaration[]
  events: EventClass[]
  warnings: string[]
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
  readonly schemas: CogSchema[] = []
  readonly eventClasses = new Map<string, EventClass>()
  /** The events that instances of each job class may subscribe to. */
  readonly jobInterests: { selectors: string[]; includeSelf: boolean }[] = []
  readonly #provisions: (Provision & { cog: string })[] = []

  /** A registry's entries, without those of the cogs in `unloaded`. */
  entries(registry: string, unloaded: ReadonlySet<string>): Map<string, unknown> {
    const offered = this.#provisions.filter(
      (entry) => entry.registry === registry && !unloaded.has(entry.cog),
    )
    return new Map(offered.map(({ name, value }) => [name, value]))
  }

  add({ cog, schema, commands, jobs, listeners, declarations, events }: Contribution): void {
    this.cogs.set(cog.name, cog)
    for (const [key, command] of commands) this.commands.set(key, { cog, command })
    for (const handler of cog.components ?? []) this.components.set(handler.id, { cog, handler })
    for (const { jobClass, traits } of jobs) {
      this.jobs.set(jobClass.type, { cog, jobClass, traits })
      const selectors = [...(traits.events ?? []), ...traits.waitsFor]
      if (selectors.length > 0) this.jobInterests.push({ selectors, includeSelf: traits.includeSelf })
    }
    if (schema) this.schemas.push(schema)
    this.listeners.push(...listeners)
    this.declarations.push(...declarations)
    for (const eventClass of events) {
      if (!this.eventClasses.has(eventClass.type)) this.eventClasses.set(eventClass.type, eventClass)
    }
    this.#provisions.push(...(cog.provides ?? []).map((provision) => ({ ...provision, cog: cog.name })))
  }
}
