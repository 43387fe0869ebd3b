import type {
  APIChannel,
  APIMessage,
  RESTPostAPIChannelMessageJSONBody,
  RESTPostAPIGuildForumThreadsJSONBody,
} from 'discord-api-types/v10'
import type { Effects } from '../core/effects.ts'
import type { Scope } from '../core/scope.ts'
import { type DiscordApi, lazyApi } from './api.ts'
import { type CallOptions, identify, prepareCall, type RequestOptions } from './call.ts'
import { DiscordError } from './errors.ts'
import { type AnyMessage, prepareMessage } from './message.ts'
import type { Poster } from './post-once.ts'
import { postOnce } from './post-once.ts'
import type { Rest } from './rest.ts'
import { snowflake } from './route.ts'

const UNKNOWN_MESSAGE = 10008
const CREATE_MESSAGE = 'POST /channels/:id/messages'
const CREATE_THREAD = 'POST /channels/:id/threads'
const OPEN_DM = 'POST /users/@me/channels'

const channelPath = (channelId: string): string => `/channels/${snowflake(channelId, 'channel')}`
const messagePath = (channelId: string, messageId: string): string =>
  `${channelPath(channelId)}/messages/${snowflake(messageId, 'message')}`

function reactionPath(channelId: string, messageId: string, emoji: string): string {
  const name = emoji.trim().replace(/^<a?:(\w+:\d+)>$/, '$1')
  if (!name) throw new DiscordError('invalid', 'Give an emoji, such as 👍 or <:name:123>.')
  return `${messagePath(channelId, messageId)}/reactions/${encodeURIComponent(name.toWellFormed())}/@me`
}

/**
 * Discord's REST API, as `this.discord` in a job and `ctx.discord` in a handler.
 * Calls are paced and retried, and in a job they are journalled. A failure is a DiscordError.
 */
export class Discord {
  readonly #rest: Rest
  readonly #effects: Effects
  readonly #scope: Scope

  constructor(rest: Rest, effects: Effects, scope: Scope) {
    this.#rest = rest
    this.#effects = effects
    this.#scope = scope
  }

  /**
   * Every route as a typed method. Its calls are treated like the others.
   * @example await discord.api.guilds.banUser(guildId, userId, {}, { reason: 'Spam' })
   */
  get api(): DiscordApi {
    return lazyApi((method, path, body, options) =>
      this.#call('discord.request', method, path, body, options),
    )
  }

  /** Posts to a channel or thread. Nobody is pinged unless `allowed_mentions` says so. */
  async send(channelId: string, message: AnyMessage): Promise<APIMessage> {
    return this.#call('discord.send', 'POST', `${channelPath(channelId)}/messages`, message)
  }

  /** Sends a direct message. A person who does not accept them gives the kind `cannot-dm`. */
  async dm(userId: string, message: AnyMessage): Promise<APIMessage> {
    const body = prepareMessage(message)
    const recipient = { recipient_id: snowflake(userId, 'user') }
    const channel = await this.#call<APIChannel>('discord.open-dm', 'POST', '/users/@me/channels', recipient)
    return this.send(channel.id, body)
  }

  /** Changes the given fields of one of the bot's messages. */
  async edit(channelId: string, messageId: string, message: AnyMessage): Promise<APIMessage> {
    return this.#call('discord.edit', 'PATCH', messagePath(channelId, messageId), message)
  }

  /** Deletes a message. One that is already gone counts as deleted, since a retry would find it so. */
  async delete(channelId: string, messageId: string): Promise<void> {
    try {
      await this.#call('discord.delete', 'DELETE', messagePath(channelId, messageId))
    } catch (error) {
      if (!(error instanceof DiscordError && error.discordCode === UNKNOWN_MESSAGE)) throw error
    }
  }

  /** Adds the bot's reaction: a Unicode emoji, `name:id` or `<:name:id>`. */
  async react(channelId: string, messageId: string, emoji: string): Promise<void> {
    await this.#call('discord.react', 'PUT', reactionPath(channelId, messageId, emoji))
  }

  /** Removes the bot's reaction. */
  async unreact(channelId: string, messageId: string, emoji: string): Promise<void> {
    await this.#call('discord.unreact', 'DELETE', reactionPath(channelId, messageId, emoji))
  }

  /**
   * Calls any route. An empty answer gives null.
   * @example await discord.request('PUT', `/guilds/${guildId}/bans/${userId}`, {}, { reason: 'Spam' })
   */
  async request<T = unknown>(
    method: string,
    path: string,
    body?: unknown,
    options?: RequestOptions,
  ): Promise<T> {
    const { reason, query, files } = options ?? {}
    return this.#call('discord.request', method, path, body, { reason, query, files })
  }

  #call<T>(name: string, method: string, path: string, input?: unknown, options?: CallOptions): Promise<T> {
    const call = prepareCall(method, path, input, options)
    const { route } = call
    const changes = call.method !== 'GET' && route.name !== OPEN_DM
    return this.#effects[changes ? 'perform' : 'read'](identify(name, call), async (attempt) => {
      const common = { scope: this.#scope, signal: attempt.signal, resend: attempt.mayHaveRun }
      const opensPost = route.name === CREATE_THREAD && Object(call.body).message
      const plainly = <Answer>(): Promise<Answer> => this.#rest.request({ ...common, ...call })
      if (route.name !== CREATE_MESSAGE && !opensPost) return await plainly<T>()
      const message = call.body as RESTPostAPIChannelMessageJSONBody
      const poster: Poster = {
        send: (nonce) =>
          this.#rest.request({
            ...common,
            ...call,
            body: { ...message, nonce: message.nonce ?? nonce, enforce_nonce: true },
          }),
        get: (from) => this.#rest.request({ ...common, method: 'GET', path: from }),
        isBot: (userId) => this.#rest.isBot(userId),
      }
      if (!opensPost) return (await postOnce(poster, route.major, message, attempt)) as T
      const { openPostOnce } = await import('./open-post-once.ts')
      const post = call.body as RESTPostAPIGuildForumThreadsJSONBody
      return (await openPostOnce({ ...poster, open: plainly }, route.major, post, attempt)) as T
    })
  }
}
