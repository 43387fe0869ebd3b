import type { Effects } from '../core/effects.ts'
import { storable } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { Scope } from '../core/scope.ts'
import type { Database } from '../db/database.ts'
import { listSettingKeys, readSetting, writeSetting } from '../db/settings-rows.ts'
import { updateSetting } from './setting-updates.ts'

const KEYS_PER_PAGE = 1000

/** The name and type of one stored setting. */
export interface Setting<T> {
  /** The name under which it is stored. */
  readonly key: string
  /** Never set: it only carries the type. */
  readonly type?: T
}

/** Names a setting. Cogs share one namespace, so start the key with the cog's name: `welcome.channel`. */
export function setting<T>(key: string): Setting<T> {
  return { key }
}

/** One scope's settings, in D1. A value is JSON of at most 16 KB. */
export class SettingsStore {
  readonly #db: Database
  readonly #effects: Effects
  readonly #scope: Scope

  constructor(db: Database, effects: Effects, scope: Scope) {
    this.#db = db
    this.#effects = effects
    this.#scope = scope
  }

  /** The stored value, or undefined if there is none. */
  get<T>({ key }: Setting<T>): Promise<T | undefined> {
    return this.#effects.read(
      `settings.get ${key}`,
      () => readSetting(this.#db, this.#scope, key) as Promise<T>,
    )
  }

  /** Stores a value in place of the last. */
  set<T>({ key }: Setting<T>, value: NoInfer<T>): Promise<void> {
    return this.#effects.perform({ name: `settings.set ${key}`, detail: value }, async () =>
      writeSetting(this.#db, this.#scope, key, storable(value, `The setting ${key}`, LIMITS.settingBytes)),
    )
  }

  /**
   * Changes a value atomically, and gives the new one. Undefined deletes it, and a throw leaves it as it was.
   * `change` must be synchronous and have no effects: it is called again if somebody else wrote first.
   */
  update<T, Next extends T | undefined = T>(
    { key }: Setting<T>,
    change: (old: T | undefined) => Next,
  ): Promise<Next> {
    return this.#effects.perform(`settings.update ${key}`, ({ nonce }) =>
      updateSetting(this.#db, { scope: this.#scope, key }, nonce, change as (old: unknown) => unknown),
    ) as Promise<Next>
  }

  /** Up to 1,000 keys that start with `prefix`, in order. For the next ones, give the last as `after`. */
  keys(prefix = '', { after }: { after?: string } = {}): Promise<string[]> {
    return this.#effects.read({ name: 'settings.keys', target: prefix, detail: after }, () =>
      listSettingKeys(this.#db, this.#scope, { prefix, after, limit: KEYS_PER_PAGE }),
    )
  }

  /** Removes the value, if there is one. */
  delete({ key }: Setting<unknown>): Promise<void> {
    return this.set({ key }, undefined)
  }
}
