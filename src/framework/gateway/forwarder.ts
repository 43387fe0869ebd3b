import type { APIDMChannel } from 'discord-api-types/v10'
import { withTimeout } from '../core/async.ts'
import { userScope } from '../core/scope.ts'
import { DiscordError } from '../discord/errors.ts'
import type { Envelope } from '../events/event.ts'
import type { JobServices } from '../jobs/api/services.ts'
import { type Doubt, doubtOwners } from '../jobs/upkeep/doubt-owners.ts'
import { type Presence, recordPresence } from './departures.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import type { OutboxOwner } from './outbox.ts'

interface PendingEvent {
  envelope: Envelope
  /** In a DM, the person on the other side, if the event names them. */
  userId?: string
}

type ForwarderServices = Pick<JobServices, 'env' | 'db' | 'rest' | 'cogs' | 'telemetry' | 'publisher'>

export type OutboxEntry = PendingEvent | Presence | Doubt

/** Every lane but these is named for its scope. */
export const PRESENCE_LANE = 'presence'
export const RIGHTS_LANE = 'rights'
const DM_LANE = 'dm:'
export const dmLane = (channelId: string): string => DM_LANE + channelId

/** Carries the outbox's batches to the buses and to D1. */
export class Forwarder implements OutboxOwner<OutboxEntry> {
  readonly #runtime: ForwarderServices
  readonly #shard: number
  readonly #dmUsers = new Map<string, string>()

  constructor(runtime: ForwarderServices, shard: number) {
    this.#runtime = runtime
    this.#shard = shard
  }

  async deliver(lane: string, entries: OutboxEntry[]): Promise<void> {
    if (lane === PRESENCE_LANE) return recordPresence(this.#runtime, entries as Presence[])
    if (lane === RIGHTS_LANE) return doubtOwners(this.#runtime, entries as Doubt[])
    const events = entries as PendingEvent[]
    let envelopes = events.map(({ envelope }) => envelope)
    if (lane.startsWith(DM_LANE)) {
      const userId = await this.#dmUser(lane.slice(DM_LANE.length), events)
      if (!userId) return this.dropped(lane, events.length, 'Discord does not say whose DM it is')
      envelopes = envelopes.map((envelope) => ({ ...envelope, scope: userScope(userId) }))
    }
    const { inline } = await this.#runtime.publisher.publish(envelopes)
    await withTimeout<unknown>(inline, LIMITS.inlineWaitMs, () => {}).catch(() => {})
  }

  failed(lane: string, error: unknown): void {
    const entry = { event: 'gateway', name: 'delivery', outcome: 'retrying' } as const
    void this.#runtime.telemetry.record({ ...entry, shard: this.#shard, scope: lane }, error)
  }

  dropped(lane: string, count: number, reason: string): void {
    const entry = { event: 'gateway', name: 'delivery', outcome: 'dropped' } as const
    const error = new Error(`A batch of ${count} was dropped: ${reason}.`)
    void this.#runtime.telemetry.record({ ...entry, shard: this.#shard, scope: lane, count }, error)
  }

  async #dmUser(channelId: string, events: PendingEvent[]): Promise<string | undefined> {
    const named = events.find(({ userId }) => userId)?.userId
    const userId = named ?? this.#dmUsers.get(channelId) ?? (await this.#lookUpDmUser(channelId))
    if (this.#dmUsers.size >= LIMITS.knownDmChannels) this.#dmUsers.clear()
    if (userId) this.#dmUsers.set(channelId, userId)
    return userId
  }

  async #lookUpDmUser(channelId: string): Promise<string | undefined> {
    try {
      const channel = await this.#runtime.rest.request<APIDMChannel>({
        method: 'GET',
        path: `/channels/${channelId}`,
      })
      return channel.recipients?.[0]?.id
    } catch (error) {
      if (error instanceof DiscordError && !error.retryable) return undefined
      throw error
    }
  }
}
