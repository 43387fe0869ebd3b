// Opens a forum post once. That route takes no nonce, so a try that may have landed is always looked for first.
import type {
  APIMessage,
  APIThreadChannel,
  RESTGetAPIChannelThreadsArchivedPublicResult,
  RESTPostAPIGuildForumThreadsJSONBody,
} from 'discord-api-types/v10'
import type { Attempt, PostDoubt, PostLog, PostTry } from '../core/effects.ts'
import { CogworkError } from '../core/errors.ts'
import { checksum } from '../core/ids.ts'
import { DiscordError } from './errors.ts'
import { fingerprint, type Poster, SETTLED_MS, STAMPED, timeOfId } from './post-once.ts'

type Body = RESTPostAPIGuildForumThreadsJSONBody
type Opened = APIThreadChannel & { message?: APIMessage }
type Opener = Omit<Poster, 'send'> & { open(): Promise<Opened> }
type Threads = Pick<RESTGetAPIChannelThreadsArchivedPublicResult, 'has_more'> & {
  threads: APIThreadChannel[]
}

/** A try at a forum post keeps this as its `text`, and its first message's text as its `embeds`. */
const nameOf = (name: string): string => checksum(name.replace(/\s+/g, ''))

/** Undefined if Discord refuses. */
const ifAllowed = <T>(opener: Opener, path: string): Promise<T | undefined> =>
  opener.get<T>(path).catch((error: unknown) => {
    if (!(error instanceof DiscordError) || error.retryable) throw error
    return undefined
  })

/** The forum's open posts, and those archived since `from`. */
async function postsIn(opener: Opener, forumId: string, from: number): Promise<APIThreadChannel[]> {
  const forum = await ifAllowed<{ guild_id: string }>(opener, `/channels/${forumId}`)
  if (!forum) return []
  const active = await opener.get<Threads>(`/guilds/${forum.guild_id}/threads/active`)
  const posts = active.threads.filter(({ parent_id }) => parent_id === forumId)
  for (let before = '', pages = 0; pages < 3; pages++) {
    const page = await ifAllowed<Threads>(
      opener,
      `/channels/${forumId}/threads/archived/public?limit=100${before}`,
    )
    posts.push(...(page?.threads ?? []))
    const oldest = page?.threads.at(-1)?.thread_metadata?.archive_timestamp ?? ''
    if (!page?.has_more || Date.parse(oldest) < from) break
    before = `&before=${encodeURIComponent(oldest)}`
  }
  return posts
}

function couldBe(post: APIThreadChannel, { at, text }: PostTry): boolean {
  const after = timeOfId(post.id) - at
  return after >= STAMPED.earliestMs && after <= STAMPED.latestMs && nameOf(post.name) === text
}

async function look(
  opener: Opener,
  log: PostLog,
  { tries, messageId }: PostDoubt,
): Promise<Opened | undefined> {
  for (const [forumId, there] of Map.groupBy(tries, ({ channelId }) => channelId)) {
    for (const post of await postsIn(
      opener,
      forumId,
      Math.min(...there.map(({ at }) => at)) + STAMPED.earliestMs,
    )) {
      const named = there.filter((tried) => couldBe(post, tried))
      if (post.id !== messageId && !(opener.isBot(post.owner_id ?? '') && named.length > 0)) continue
      // Without Read Message History, the name and the time have to do.
      const message = await ifAllowed<APIMessage>(opener, `/channels/${post.id}/messages/${post.id}`)
      const saysSame = !message || named.some(({ embeds }) => embeds === fingerprint(message).text)
      if (post.id === messageId || (saysSame && (await log.claim(post.id)))) return { ...post, message }
    }
  }
  return undefined
}

/** One try. */
export async function openPostOnce(
  opener: Opener,
  forumId: string,
  body: Body,
  attempt: Attempt,
): Promise<Opened> {
  const { posts: log } = attempt
  if (!log) {
    return await opener.open().catch((cause: unknown) => {
      if (!(cause instanceof DiscordError && cause.kind === 'unavailable')) throw cause
      throw new CogworkError(
        'unconfirmed',
        'Discord did not confirm the forum post, which may have been opened.',
        { cause },
      )
    })
  }
  const doubt = log.doubt ?? { tries: [], round: 0 }
  const found = await look(opener, log, doubt)
  if (found) {
    log.posted(found.id)
    return found
  }
  const retryAfterMs = Math.max(0, ...doubt.tries.map(({ at }) => at + SETTLED_MS - Date.now()))
  if (retryAfterMs > 0)
    throw new DiscordError('rate-limited', 'The last try at the forum post may still land.', { retryAfterMs })
  attempt.signal?.throwIfAborted()
  log.note({
    round: 0,
    tries: [
      { at: Date.now(), channelId: forumId, text: nameOf(body.name), embeds: fingerprint(body.message).text },
    ],
  })
  try {
    const post = await opener.open()
    log.posted(post.id)
    return post
  } catch (error) {
    // Any other error means that Discord was not asked, or said no.
    if (!(error instanceof DiscordError && error.kind === 'unavailable')) log.note({ round: 0, tries: [] })
    throw error
  }
}
