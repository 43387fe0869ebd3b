// Where feeds and announcements can go besides a plain channel: into forum posts, and on to a channel's followers.
import {
  type BaseContext,
  type ChosenChannel,
  channelMention,
  type Discord,
  DiscordError,
  Job,
  type JobClass,
  JobError,
  type MessageInput,
  option,
  PermanentError,
  quoteText,
  truncate,
  UserError,
} from 'cogwork'
import type { APIGuildForumChannel, APIMessage } from 'discord-api-types/v10'

export interface Reach {
  channelId: string
  /** Set when the channel is a forum, in which each message opens a post. */
  forum?: { tagId: string | null } | null
  /** Each message is published to the servers that follow the channel. */
  publish?: boolean
}

type Message = Exclude<MessageInput, string>

const [ANNOUNCEMENTS, FORUMS] = [5, [15, 16]]
const REQUIRE_TAG = 1 << 4
const POST_NAME_CHARS = 100
const [ALREADY_PUBLISHED, UNKNOWN_TAG, TAG_REQUIRED, MALFORMED] = [40033, 10087, 40067, 50035]
/** Discord publishes about ten an hour in a channel. */
const MOST_WAITING = 100

export const reachOptions = {
  tag: option.string('In a forum: the tag for its posts', { optional: true, maxLength: 100 }),
  publish: option.boolean('In an announcement channel: publish to the servers that follow it', {
    optional: true,
  }),
}

export const lacksTag = (error: DiscordError): boolean => error.discordCode === TAG_REQUIRED

async function tagIn(ctx: BaseContext, forumId: string, typed: string | undefined): Promise<string | null> {
  const { available_tags: tags = [], flags = 0 } = await ctx.discord.request<APIGuildForumChannel>(
    'GET',
    `/channels/${forumId}`,
  )
  const usable = tags.filter(({ moderated }) => !moderated)
  const tag = usable.find(({ name }) => name.toLowerCase() === typed?.trim().toLowerCase())
  if (tag || (typed === undefined && !(flags & REQUIRE_TAG))) return tag?.id ?? null
  const names = usable.map(({ name }) => quoteText(name, 20)).join(', ') || 'none'
  throw new UserError(`Give a \`tag\` that anyone may use in ${channelMention(forumId)}: ${names}.`)
}

/** How to reach the chosen channel, or this one. `old` is kept as far as the options leave it. */
export async function reachOf(
  ctx: BaseContext,
  chosen: ChosenChannel | undefined,
  { tag, publish }: { tag?: string; publish?: boolean },
  old?: Reach,
): Promise<Reach> {
  const { id: channelId = ctx.channelId, type = 0 } = chosen ?? ctx.channel ?? {}
  const where = channelMention(channelId)
  const isForum = FORUMS.includes(type)
  if (tag !== undefined && !isForum) throw new UserError(`${where} is no forum, so it takes no \`tag\`.`)
  if (publish && type !== ANNOUNCEMENTS)
    throw new UserError(`${where} is no announcement channel, so nothing can be published from it.`)
  const kept = old?.channelId === channelId ? old : undefined
  const forum = isForum
    ? (tag === undefined && kept?.forum) || { tagId: await tagIn(ctx, channelId, tag) }
    : null
  const publishes = publish ?? kept?.publish
  // A job that has never had either stays as it was stored.
  return {
    channelId,
    ...((forum || old?.forum) && { forum }),
    ...((publishes || old?.publish) && { publish: Boolean(publishes) }),
  }
}

/** Sends the message or, in a forum, opens a post of that `name` with it. */
export async function sendTo(
  discord: Discord,
  { channelId, forum }: Reach,
  name: string,
  message: Message,
): Promise<Sent> {
  if (!forum) return discord.send(channelId, message)
  const post = { name: truncate(name.replace(/\s+/g, ' ').trim() || 'New post', POST_NAME_CHARS), message }
  const open = async (tags?: string[]): Promise<Sent> => {
    const opened = await discord.request<{ id: string; message?: APIMessage }>(
      'POST',
      `/channels/${channelId}/threads`,
      { ...post, applied_tags: tags },
    )
    return opened.message ?? { id: opened.id, channel_id: opened.id }
  }
  if (!forum.tagId) return open()
  return open([forum.tagId]).catch((error: unknown) => {
    // The tag may have been deleted.
    if (error instanceof DiscordError && [UNKNOWN_TAG, MALFORMED].includes(error.discordCode ?? 0))
      return open()
    throw error
  })
}

export type Sent = Pick<APIMessage, 'id' | 'channel_id'> & Partial<Pick<APIMessage, 'embeds'>>

/** Publishing has a slow limit of its own. As a job of its own, it holds up no post. */
export abstract class Publish extends Job<{ channelId: string; messageId: string }> {
  static noun = 'publishing job'
  static outage = '2d'
  static retention = '1m'

  label(): string {
    return 'Publishing a message to its followers'
  }

  async onRun(): Promise<void> {
    const { channelId, messageId } = this.data
    try {
      await this.discord.request('POST', `/channels/${channelId}/messages/${messageId}/crosspost`)
    } catch (error) {
      if (!(error instanceof DiscordError) || error.retryable) throw error
      if (error.kind === 'gone' || error.discordCode === ALREADY_PUBLISHED) return
      throw new PermanentError(
        `A message in ${channelMention(channelId)} was posted, but Discord refused to publish it.`,
        { cause: error },
      )
    }
  }
}

/** Has the message published, if its target asks for that. */
export async function publishLater(
  job: Job<Reach>,
  jobClass: JobClass<Publish>,
  { id, channel_id }: Sent,
): Promise<void> {
  if (!job.data.publish) return
  try {
    await job.manager.createAndRegister(
      jobClass,
      { channelId: channel_id, messageId: id },
      { key: id, quota: { perScope: MOST_WAITING } },
    )
  } catch (error) {
    if (!(error instanceof JobError && error.code === 'scope-quota')) throw error
    await job.tellOwner({
      problem: 'It posts faster than Discord lets it publish, so some posts are not published.',
      remedy: 'Have it post less, or edit it with `publish:False`.',
      retry: false,
    })
  }
}
