/** What a cog lists under `provides`: a registry entry or a service. */
export interface Provision {
  readonly registry: string
  readonly name: string
  readonly value: unknown
}

/** A named collection that any cog may add to. */
export interface Registry<T> {
  /** What tells this registry from the others. */
  readonly name: string
  /** Makes an entry, for a cog's `provides`. */
  entry(name: string, value: T): Provision
}

/** One value that a cog offers to the others. */
export interface Service<T> {
  /** What tells this service from the others. */
  readonly name: string
  /** Offers `value` as this service, for a cog's `provides`. */
  provide(value: T): Provision
}

export const SERVICES = 'cogwork.services'

/**
 * Names a registry.
 *
 * @example
 * const badges = registry<{ emoji: string }>('badges')
 * bot.addCog({ name: 'stars', description: 'Stars', provides: [badges.entry('star', { emoji: '⭐' })] })
 * ctx.entries(badges).get('star')
 */
export function registry<T>(name: string): Registry<T> {
  return { name, entry: (entryName, value) => ({ registry: name, name: entryName, value }) }
}

/** Names a service. One cog lists `theService.provide(value)`; others call `ctx.use(theService)`. */
export function service<T>(name: string): Service<T> {
  return { name, provide: (value) => ({ registry: SERVICES, name, value }) }
}
