import type { APIMessage } from 'discord-api-types/v10'
import { flatten } from '../components.ts'
import { ApiError } from '../errors.ts'
import { Listeners } from '../listeners.ts'
import type { AllowedMentions, Draft } from '../rules/message-form.ts'
import { Flag, LIMITS } from '../rules/rules.ts'
import { ids } from './default-world.ts'
import { has } from './permissions.ts'
import type { SimChannel, SimMessage } from './state.ts'
import { iso, wireEmoji, wireMember, wireMessage, wirePartialMember, wireUser } from './wire.ts'
import type { World } from './world.ts'

/** All that a person can read in a message: content, embeds and text components, a line each. */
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
    if (channel.thread && !message.visibleTo) channel.thread.archived = false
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
    message.deleted = true
    this.#announce(message, 'delete')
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

  #rememberNonce(message: SimMessage): void {
    if (message.nonce !== undefined) this.#byNonce.set(String(message.nonce), message)
  }

  #apply(message: SimMessage, draft: Draft, notify: boolean): void {
    const { content, embeds, components, flags } = draft
    Object.assign(message, { content, embeds, components, flags, attachments: [...draft.attachments] })
    for (const upload of draft.uploads) {
      const id = this.#world.nextId()
      const url = `https://cdn.invalid/attachments/${message.channel_id}/${id}/${encodeURIComponent(upload.name)}`
      message.attachments.push({
        id,
        filename: upload.name,
        size: upload.size,
        content_type: upload.type,
        url,
        proxy_url: url,
      })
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
        : { ...wireMessage(message), ...(guild && { member: wirePartialMember(guild, message.author.id) }) }
    this.changed.emit(message, change)
    this.#dispatch(message, `MESSAGE_${change.toUpperCase()}`, data)
  }

  #dispatch(message: SimMessage, name: string, data: object): void {
    const channel = this.#world.channels.get(message.channel_id)
    if (message.visibleTo || !channel || !this.#world.canView(ids.bot, channel)) this.#world.changed.emit()
    else this.#world.dispatch(name, { ...data, ...(message.guild_id && { guild_id: message.guild_id }) })
  }
}
