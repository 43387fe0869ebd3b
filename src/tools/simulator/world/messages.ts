import type { APIMessage } from 'discord-api-types/v10'
import { flatten } from '../components.ts'
import { ApiError } from '../errors.ts'
import { Listeners } from '../listeners.ts'
import { type AllowedMentions, type Draft, emptyDraft } from '../rules/message-form.ts'
import { Flag, LIMITS } from '../rules/rules.ts'
import { ids } from './default-world.ts'
import { attachmentOf } from './files.ts'
import { has } from './permissions.ts'
import type { SimChannel, SimMessage } from './state.ts'
import { joinThread, touchThread } from './threads.ts'
import { iso, wireEmoji, wireMember, wirePartialMember, wireUser } from './wire.ts'
import { wireMessage } from './wire-message.ts'
import { compareIds, type World } from './world.ts'

/**
 * All that a person can read in a message: content, embeds and text components, a line each.
 * @example bot.posts().map(textOf)
 */
export function textOf(message: Pick<APIMessage, 'content' | 'embeds' | 'components'>): string {
  const embeds = message.embeds.flatMap((embed) => [
    embed.author?.name,
    embed.title,
    embed.description,
    ...(embed.fields ?? []).flatMap((field) => [field.name, field.value]),
    embed.footer?.text,
  ])
  return [message.content, ...embeds, ...flatten(message.components).map((item) => item.content)]
    .filter(Boolean)
    .join('\n')
}

/** Creates and changes messages, and tells the Gateway. Whether that is allowed is for the caller to check. */
export class Messages {
  readonly changed = new Listeners<[message: SimMessage, change: 'create' | 'update' | 'delete']>()
  readonly #world: World
  readonly #byNonce = new Map<string, SimMessage>()

  constructor(world: World) {
    this.#world = world
    for (const message of world.messages.values()) this.#rememberNonce(message)
  }

  get(channelId: string, id: string | undefined): SimMessage {
    const message = this.#world.messages.get(id ?? '')
    if (!message || message.deleted || message.channel_id !== channelId) throw new ApiError(10008)
    return message
  }

  /** The bot's message with this nonce, while Discord would still remember it. */
  withNonce(nonce: string | number): SimMessage | undefined {
    const message = this.#byNonce.get(String(nonce))
    return message && this.#world.now() - message.sentAt < this.#world.rules.nonceWindowMs
      ? message
      : undefined
  }

  create(
    channel: SimChannel,
    authorId: string,
    draft: Draft,
    extra: Pick<SimMessage, 'via'> & Partial<SimMessage>,
  ): SimMessage {
    const world = this.#world
    const sentAt = world.now()
    const message: SimMessage = {
      id: world.nextId(),
      type: 0,
      channel_id: channel.id,
      ...(channel.guildId && { guild_id: channel.guildId }),
      author: wireUser(world.user(authorId)),
      timestamp: iso(sentAt),
      edited_timestamp: null,
      pinned: false,
      tts: false,
      content: '',
      embeds: [],
      attachments: [],
      mentions: [],
      mention_roles: [],
      mention_everyone: false,
      sentAt,
      pinged: { users: [], roles: [], everyone: false },
      deleted: false,
      files: {},
      reactors: {},
      ...extra,
    }
    this.#apply(message, draft, true)
    world.messages.set(message.id, message)
    this.#rememberNonce(message)
    if (!message.visibleTo) this.#enter(channel, message)
    this.#announce(message, 'create')
    return message
  }

  edit(message: SimMessage, draft: Draft): SimMessage {
    const loading = ((message.flags ?? 0) & Flag.Loading) !== 0
    if (!loading) message.edited_timestamp = iso(this.#world.now())
    this.#apply(message, draft, loading)
    this.#announce(message, 'update')
    return message
  }

  delete(message: SimMessage): void {
    this.#remove(message)
    this.#announce(message, 'delete')
  }

  /** Deletes messages of one channel, with one event for them all. */
  deleteMany(doomed: SimMessage[]): void {
    for (const message of doomed) {
      this.#remove(message)
      this.changed.emit(message, 'delete')
    }
    const [first] = doomed
    if (first)
      this.#dispatch(first, 'MESSAGE_DELETE_BULK', {
        ids: doomed.map(({ id }) => id),
        channel_id: first.channel_id,
      })
  }

  /** A channel's messages that anyone can fetch, oldest first. */
  history(channelId: string): SimMessage[] {
    return [...this.#world.messages.values()]
      .filter((message) => message.channel_id === channelId && !message.deleted && !message.visibleTo)
      .sort((a, b) => compareIds(a.id, b.id))
  }

  /** Changes flags alone, which does not mark a message as edited. */
  setFlags(message: SimMessage, flags: number): void {
    message.flags = flags
    this.#announce(message, 'update')
  }

  pin(message: SimMessage, userId: string, pinned: boolean): void {
    const { id, channel_id } = message
    message.pinned = pinned
    // Pins are paged by time, so no two in a channel share one.
    const latest = Math.max(0, ...this.history(channel_id).flatMap(({ pinnedAt }) => pinnedAt ?? []))
    message.pinnedAt = pinned ? Math.max(Math.floor(this.#world.now()), latest + 1) : undefined
    this.#announce(message, 'update')
    this.#dispatch(message, 'CHANNEL_PINS_UPDATE', { channel_id })
    if (!pinned) return
    this.create(this.#world.channel(channel_id), userId, emptyDraft(0), {
      via: 'system',
      type: 6,
      message_reference: { type: 0, channel_id, message_id: id },
    })
  }

  /** Removes every reaction, or all with one emoji. */
  clearReactions(message: SimMessage, emoji?: string): void {
    const where = { channel_id: message.channel_id, message_id: message.id }
    if (emoji === undefined) {
      message.reactors = {}
      this.#dispatch(message, 'MESSAGE_REACTION_REMOVE_ALL', where)
    } else {
      delete message.reactors[emoji]
      this.#dispatch(message, 'MESSAGE_REACTION_REMOVE_EMOJI', { ...where, emoji: wireEmoji(emoji) })
    }
  }

  react(message: SimMessage, userId: string, emoji: string, on: boolean): void {
    if (!/^(?:\w{2,32}:\d{1,20}|(?=.*\P{ASCII})[\p{Emoji}\p{Emoji_Component}]{1,16})$/u.test(emoji))
      throw new ApiError(10014)
    const users = message.reactors[emoji] ?? []
    if (users.includes(userId) === on) return
    if (users.length === 0 && Object.keys(message.reactors).length >= LIMITS.reactionsPerMessage)
      throw new ApiError(30010)
    message.reactors[emoji] = on ? [...users, userId] : users.filter((id) => id !== userId)
    if (!on && users.length === 1) delete message.reactors[emoji]
    const guild = this.#world.guilds.get(message.guild_id ?? '')
    this.#dispatch(message, on ? 'MESSAGE_REACTION_ADD' : 'MESSAGE_REACTION_REMOVE', {
      user_id: userId,
      channel_id: message.channel_id,
      message_id: message.id,
      emoji: wireEmoji(emoji),
      burst: false,
      type: 0,
      ...(on && {
        message_author_id: message.author.id,
        member: guild && wireMember(guild, this.#world.user(userId)),
      }),
    })
  }

  #remove(message: SimMessage): void {
    const thread = this.#world.channels.get(message.channel_id)?.thread
    if (thread?.sent && !message.deleted && !message.visibleTo && message.id !== message.channel_id)
      thread.deleted = (thread.deleted ?? 0) + 1
    message.deleted = true
  }

  /** A message reopens its thread, and brings in its author and whoever it mentions. */
  #enter(channel: SimChannel, message: SimMessage): void {
    channel.lastMessageId = message.id
    if (!channel.thread) return
    if (message.id !== channel.id) channel.thread.sent = (channel.thread.sent ?? 0) + 1
    touchThread(this.#world, channel)
    if (message.via === 'interaction') return
    for (const id of [message.author.id, ...message.pinged.users])
      if (has(this.#world.permissions(id, channel), 'ViewChannel')) joinThread(this.#world, channel, id)
  }

  #rememberNonce(message: SimMessage): void {
    if (message.nonce !== undefined) this.#byNonce.set(String(message.nonce), message)
  }

  #apply(message: SimMessage, draft: Draft, notify: boolean): void {
    const { content, embeds, components, flags } = draft
    Object.assign(message, { content, embeds, components, flags, attachments: [...draft.attachments] })
    for (const upload of draft.uploads) {
      const id = this.#world.nextId()
      message.attachments.push(attachmentOf(this.#world, `/attachments/${message.channel_id}`, id, upload))
      message.files[id] = upload
    }
    const everything = message.via !== 'interaction'
    const fallback = {
      parse: everything ? ['users', 'roles', 'everyone'] : ['users'],
      users: [],
      roles: [],
      repliedUser: message.via === 'chat',
    }
    const mentioned = this.#mentioned(message, draft.allowed ?? fallback)
    message.mentions = mentioned.users.map((id) => wireUser(this.#world.user(id)))
    message.mention_roles = mentioned.roles
    message.mention_everyone = mentioned.everyone
    if (notify && !message.visibleTo) message.pinged = mentioned
  }

  #mentioned(message: SimMessage, allowed: AllowedMentions): SimMessage['pinged'] {
    const world = this.#world
    const channel = world.channel(message.channel_id)
    const guild = world.guildOf(channel)
    const text = textOf({ ...message, embeds: [] })
    const mayPingAll =
      guild !== undefined && has(world.permissions(message.author.id, channel), 'MentionEveryone')
    const named = (pattern: RegExp, kind: 'users' | 'roles'): string[] =>
      Array.from(text.matchAll(pattern), ([, id = '']) => id).filter(
        (id) => allowed.parse.includes(kind) || allowed[kind].includes(id),
      )
    const users = named(/<@!?(\d+)>/g, 'users').filter((id) => world.users.has(id))
    if (allowed.repliedUser && message.referenced_message) users.push(message.referenced_message.author.id)
    const roles = named(/<@&(\d+)>/g, 'roles').filter((id) =>
      guild?.roles.some((role) => role.id === id && (role.mentionable || mayPingAll)),
    )
    return {
      users: [...new Set(users)],
      roles: [...new Set(roles)],
      everyone: mayPingAll && allowed.parse.includes('everyone') && /@(?:everyone|here)/.test(text),
    }
  }

  #announce(message: SimMessage, change: 'create' | 'update' | 'delete'): void {
    const guild = this.#world.guilds.get(message.guild_id ?? '')
    const data =
      change === 'delete'
        ? { id: message.id, channel_id: message.channel_id }
        : {
            ...wireMessage(this.#world, message, change === 'create'),
            ...(guild && { member: wirePartialMember(guild, message.author.id) }),
          }
    this.changed.emit(message, change)
    this.#dispatch(message, `MESSAGE_${change.toUpperCase()}`, data)
  }

  #dispatch(message: SimMessage, name: string, data: object): void {
    const channel = this.#world.channels.get(message.channel_id)
    if (message.visibleTo || !channel || !this.#world.canRead(ids.bot, channel)) this.#world.changed.emit()
    else this.#world.dispatch(name, { ...data, ...(message.guild_id && { guild_id: message.guild_id }) })
  }
}
