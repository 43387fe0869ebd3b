import type { APIUser } from 'discord-api-types/v10'
import { BaseEvent } from '../events/event.ts'
import { INTENT_BITS } from './intents.ts'

/** The base of every event from Discord's Gateway. */
export class ClientEvent<Data = unknown> extends BaseEvent<Data> {
  static type = 'discord.gateway'
  static intents: readonly string[] = Object.keys(INTENT_BITS)

  /** The server it happened in, if any. */
  get guildId(): string | undefined {
    return this.scope.startsWith('guild:') ? this.scope.slice('guild:'.length) : undefined
  }
}

/** A shard began a new session, in the app's scope. `afterGap` says that events since the last one were missed. */
export class OnReady extends ClientEvent<{
  user: APIUser
  shard: number
  guilds: number
  afterGap: boolean
}> {
  static type = 'discord.ready'
}

/** Any dispatch with no class of its own. Its name ends in Discord's, as in `discord.raw.typing_start`. */
export class OnRawEvent extends ClientEvent<{ type: string; payload: unknown }> {
  static type = 'discord.raw'
  name = `discord.raw.${this.data.type.toLowerCase()}`
}
