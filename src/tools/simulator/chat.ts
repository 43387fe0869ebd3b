import { type Actor, placeOf } from './actor.ts'
import { ChannelType, holdsMessages, isForum } from './channel-types.ts'
import { asPerson, refuse } from './errors.ts'
import { Platform } from './platform.ts'
import { Field } from './rules/form.ts'
import { readMessage } from './rules/message-form.ts'
import { type FileInput, uploadOf } from './rules/uploads.ts'
import { waitFor } from './wait.ts'
import { Act } from './world/act.ts'
import { ids } from './world/default-world.ts'
import { textOf } from './world/messages.ts'
import { has } from './world/permissions.ts'
import type { SimMessage } from './world/state.ts'
import { createThread } from './world/threads.ts'
import { find } from './world/world.ts'

/** Which messages are meant. Every part that is given must match. */
export interface MessageFilter {
  /** A forum covers all its posts. */
  channel?: string
  /** A person, whose DM with the bot is meant. */
  dm?: string
  /** A person, or `bot`. */
  author?: string
  via?: SimMessage['via']
  /** Looked for in content and embeds. */
  text?: string | RegExp
  /** Any other condition. */
  where?: (message: SimMessage) => boolean
}

/** What people say and do in channels, and the record of every message. */
export class Chat extends Platform {
  /** A person posts plain chat, with any files. Slowmode, timeouts and screening apply. */
  say(content: string, actor: Actor & { files?: FileInput[] } = {}): SimMessage {
    const { user, channel } = placeOf(this.parts.world, actor)
    const { messages } = this.parts
    if (!actor.force) {
      if (!this.parts.world.canSend(user.id, channel) || !holdsMessages(channel))
        refuse(`${user.displayName} may not post in #${channel.name}.`)
      const slowed =
        channel.slowmode && !has(this.parts.world.permissions(user.id, channel), 'BypassSlowmode')
      const last = slowed && messages.history(channel.id).findLast(({ author }) => author.id === user.id)
      const waitMs = last ? last.sentAt + (channel.slowmode ?? 0) * 1000 - this.now() : 0
      if (waitMs > 0)
        refuse(
          `#${channel.name} is in slowmode. ${user.displayName} must wait ${Math.ceil(waitMs / 1000)} s.`,
        )
    }
    const draft = readMessage(new Field({ content }), (actor.files ?? []).map(uploadOf))
    return messages.create(channel, user.id, draft, { via: 'chat' })
  }

  /** A person opens a post in a forum, by default `forum`. Returns its first message, whose id is also the post's. */
  openPost(title: string, content: string, actor: Actor & { tags?: string[] } = {}): SimMessage {
    const { user, channel } = placeOf(this.parts.world, { ...actor, channel: actor.channel ?? ids.forum })
    if (!isForum(channel)) refuse(`#${channel.name} is not a forum.`)
    if (!actor.force && !this.parts.world.canSend(user.id, channel))
      refuse(`${user.displayName} may not post in #${channel.name}.`)
    const tags = (actor.tags ?? []).map((tag) => find(channel.tags ?? [], tag, 'tag').id)
    return asPerson(user.displayName, () => {
      const name = new Field(title, ['title']).text(100, 1)
      const draft = readMessage(new Field({ content }), [])
      const act = new Act(this.parts.world, actor.force ? undefined : user.id)
      const post = createThread(act, channel, { name, tags, type: ChannelType.PublicThread })
      return this.parts.messages.create(post, user.id, draft, { id: post.id, via: 'chat' })
    })
  }

  /** A message's author changes its text. */
  edit(message: SimMessage, content: string): void {
    this.parts.messages.edit(message, readMessage(new Field({ content }), [], message))
  }

  /** A person deletes a message, or dismisses an ephemeral one. */
  delete(message: SimMessage): void {
    this.parts.messages.delete(message)
  }

  /** A person adds a reaction, or removes it. Being the first with an emoji needs Add Reactions. */
  react(
    message: SimMessage,
    emoji: string,
    {
      user = ids.member,
      remove = false,
      force = false,
    }: { user?: string; remove?: boolean; force?: boolean } = {},
  ): void {
    const { world, messages } = this.parts
    const [{ id, displayName }, channel] = [world.user(user), world.channels.get(message.channel_id)]
    if (channel && !remove && !force) {
      const allowed =
        Object.hasOwn(message.reactors, emoji) || has(world.permissions(id, channel), 'AddReactions')
      if (!allowed || world.restraint(id, world.guildOf(channel)))
        refuse(`${displayName} may not react in #${channel.name}.`)
    }
    messages.react(message, id, emoji, !remove)
  }

  /** The record of messages, oldest first, deleted and ephemeral ones included. */
  messages({ channel, dm, author, via, text, where }: MessageFilter = {}): SimMessage[] {
    // A channel's id still finds its messages once the channel is gone.
    const channelId = dm
      ? this.world.dm(dm).id
      : channel && (/^\d+$/.test(channel) ? channel : this.world.channel(channel).id)
    const forum = this.parts.world.channels.get(channelId ?? '')
    const posts = new Set(forum && isForum(forum) ? this.world.threads(forum.id).map(({ id }) => id) : [])
    const authorId = author && this.world.user(author).id
    const mentions = (all: string): boolean =>
      typeof text === 'string' ? all.includes(text) : all.search(text ?? '') >= 0
    return [...this.parts.world.messages.values()].filter(
      (message) =>
        (!channelId || message.channel_id === channelId || posts.has(message.channel_id)) &&
        (!authorId || message.author.id === authorId) &&
        (!via || message.via === via) &&
        (text === undefined || mentions(textOf(message))) &&
        (!where || where(message)),
    )
  }

  /** What the bot posted with its own token, as opposed to replies to interactions. */
  posts(filter: MessageFilter = {}): SimMessage[] {
    return this.messages({ via: 'rest', ...filter })
  }

  /** Waits until `count` (default 1) of the bot's posts match, and returns the last of them. Give `via` for other messages. */
  waitForPost({
    count = 1,
    timeoutMs,
    ...filter
  }: MessageFilter & { count?: number; timeoutMs?: number } = {}): Promise<SimMessage> {
    const latest = (): string => JSON.stringify(this.messages().slice(-5).map(textOf))
    return waitFor(
      () => this.posts(filter)[count - 1],
      () => `post ${count} matching ${filter.text ?? 'the filter'}. The latest messages: ${latest()}`,
      timeoutMs,
    )
  }
}
