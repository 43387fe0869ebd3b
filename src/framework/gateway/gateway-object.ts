import { DurableObject } from 'cloudflare:workers'
import type { CommandServices } from '../commands/api/services.ts'
import type { Env } from '../core/env.ts'
import { deriveId } from '../core/ids.ts'
import { type StartOptions, shardNumber, startShards } from './control.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import type { Shard } from './shard.ts'
import type { ShardStatus } from './status.ts'

/** One shard's connection to Discord's Gateway. Only shard 0 ever calls another shard. */
export abstract class GatewayObject extends DurableObject<Env> {
  #loading: Promise<Shard> | undefined

  protected abstract runtime(): Promise<CommandServices>

  /** Starts the shard, unless it is running or halted. Shard 0 is given no plan: it asks Discord. */
  async start(options: StartOptions = {}): Promise<ShardStatus> {
    const shard = await this.#shard()
    shard.follow(options.plan)
    if (options.replan) await shard.replan()
    if (options.restart) shard.restart()
    const now = Date.now()
    const due = await this.ctx.storage.getAlarm()
    // An alarm can be set and long overdue, and never run.
    if (shard.active && (due === null || due < now - LIMITS.watchdogMs)) {
      await this.ctx.storage.setAlarm(now + LIMITS.watchdogMs)
    }
    await shard.drive()
    return shard.status()
  }

  async status(): Promise<ShardStatus> {
    return (await this.#shard()).status()
  }

  /** The watchdog: it keeps the object in memory, and brings it back after an eviction or a deploy. */
  async alarm(): Promise<void> {
    // Set first, so that nothing which fails below can end the watch.
    await this.ctx.storage.setAlarm(Date.now() + LIMITS.watchdogMs)
    const shard = await this.#shard()
    if (shard.active) await shard.drive()
    else await this.ctx.storage.deleteAlarm()
  }

  #shard(): Promise<Shard> {
    this.#loading ??= this.#load().catch((error) => {
      this.#loading = undefined
      throw error
    })
    return this.#loading
  }

  async #load(): Promise<Shard> {
    const [runtime, { Shard }] = await Promise.all([this.runtime(), import('./shard.ts')])
    const { token, apiUrl, gatewayIntents } = runtime.settings
    return new Shard({
      runtime,
      storage: this.ctx.storage,
      id: shardNumber(this.ctx.id.name),
      settingsKey: await deriveId(16, token, apiUrl, ...gatewayIntents),
      // Shards past the new count are told too, which retires them.
      replanned: (plan, before) =>
        this.ctx.waitUntil(startShards(runtime, Math.max(plan.shards, before.shards), { plan })),
    })
  }
}
