import type { GatewayReadyDispatchData } from 'discord-api-types/v10'
import type { CommandServices } from '../commands/api/services.ts'
import { CommandQueue } from '../commands/prefix/queue.ts'
import { messageOf } from '../core/errors.ts'
import { guildScope } from '../core/scope.ts'
import { seal } from '../events/event.ts'
import { watchedTypes } from '../jobs/upkeep/doubt-owners.ts'
import { Backlog } from './backlog.ts'
import { OnReady } from './client-events.ts'
import type { Dispatch } from './connection.ts'
import { dmLane, Forwarder, type OutboxEntry, PRESENCE_LANE, RIGHTS_LANE } from './forwarder.ts'
import { OnGuildJoin, OnGuildRemove } from './guild-events.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import { Outbox } from './outbox.ts'
import { shardOf } from './protocol.ts'
import { RightsChanges } from './rights-changes.ts'
import { Roster, type Session } from './shard-state.ts'
import { type Translated, translate } from './translate.ts'

/** Takes a shard's dispatches, and sees each to where it is wanted: a bus, the departures, a typed command. */
export class Intake {
  readonly #runtime: CommandServices
  readonly #shard: number
  readonly #roster: Roster
  readonly #outbox: Outbox<OutboxEntry>
  readonly #commands: CommandQueue
  readonly #rights = new RightsChanges()

  constructor(runtime: CommandServices, storage: DurableObjectStorage, shard: number) {
    this.#runtime = runtime
    this.#shard = shard
    this.#roster = new Roster(storage.kv)
    this.#outbox = new Outbox(new Backlog(storage.sql), new Forwarder(runtime, shard))
    this.#commands = new CommandQueue(runtime, storage.sql)
  }

  get idle(): boolean {
    return this.#outbox.idle && this.#commands.size === 0
  }

  /** How much is waiting, and how many scopes have been refusing it for long enough to worry. */
  stats(): { waiting: number; backlogChars: number; stuckScopes: number } {
    const { inMemory, storedChars, failingSince } = this.#outbox.stats()
    const stuckScopes = failingSince.filter((since) => Date.now() - since > LIMITS.downGraceMs).length
    return { waiting: inMemory + this.#commands.size, backlogChars: storedChars, stuckScopes }
  }

  /** Makes everything taken so far durable. */
  store(): void {
    this.#outbox.store()
  }

  /** Takes READY. Returns whether an earlier session was lost, and with it the events since. */
  begin(ready: GatewayReadyDispatchData, session: Session, shards: number): boolean {
    const afterGap = this.#roster.known
    this.#commands.read('READY', ready, session.botId)
    this.#rights.forget()
    const guildIds = ready.guilds.map(({ id }) => id)
    const { added, missing } = this.#roster.replace(session.botId, guildIds)
    for (const id of added) this.#notePresence(id, true)
    for (const id of missing) if (shardOf(id, shards) === this.#shard) this.#notePresence(id, false)
    const event = new OnReady({ user: ready.user, shard: this.#shard, guilds: guildIds.length, afterGap })
    this.#post({ event, route: { scope: 'app' }, self: false }, session, session.seq)
    return afterGap
  }

  /** Returns true if it wrote something that a replay must not write again. The resume point then has to move with it. */
  take({ type, seq, data }: Dispatch, session: Session): boolean {
    const view = { botId: session.botId, isMember: (id: string) => this.#roster.has(id) }
    const typed = this.#read(type, () => this.#commands.read(type, data, session.botId))
    const doubt = this.#read(type, () => this.#rights.read(type, data))
    if (doubt && watchedTypes(this.#runtime).length > 0) this.#outbox.add(RIGHTS_LANE, doubt)
    const translated = this.#read(type, () => translate(type, data, view))
    if (!translated) return false
    this.#post(translated, session, seq)
    const { event } = translated
    if (event instanceof OnGuildJoin || event instanceof OnGuildRemove) {
      this.#roster.set(event.data.id, event instanceof OnGuildJoin)
      this.#notePresence(event.data.id, event instanceof OnGuildJoin)
      return true
    }
    return typed !== undefined && this.#commands.add(typed, session.botId)
  }

  /** A payload that cannot be understood is skipped, since every replay would bring it back. */
  #read<T>(type: string, understand: () => T): T | undefined {
    try {
      return understand()
    } catch (error) {
      const entry = {
        event: 'gateway',
        name: 'dispatch',
        outcome: 'unreadable',
        shard: this.#shard,
        type,
      } as const
      void this.#runtime.telemetry.record(entry, new Error(messageOf(error)))
      return undefined
    }
  }

  #post({ event, route, self }: Translated, session: Session, seq: number): void {
    const inDm = 'dmChannelId' in route
    // Repeats are told by order, and order holds within a lane. A user's DMs are a second lane into their scope.
    const stream = { id: `gateway:${this.#shard}${inDm ? ':dm' : ''}`, session: session.id, seq }
    // The forwarder fills in a DM's scope.
    const scope = inDm ? 'app' : route.scope
    const envelope = seal(event, { id: `${session.id}:${seq}`, scope, stream, ...(self && { self }) })
    if (!this.#runtime.publisher.isWanted(envelope)) return
    if (inDm) this.#outbox.add(dmLane(route.dmChannelId), { envelope, userId: route.userId })
    else this.#outbox.add(scope, { envelope })
  }

  #notePresence(guildId: string, present: boolean): void {
    this.#outbox.add(PRESENCE_LANE, { scope: guildScope(guildId), present, at: Date.now() })
  }
}
