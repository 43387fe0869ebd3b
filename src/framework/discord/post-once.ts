// Posts a message once. Discord drops a repeat with the same nonce for a few minutes; after that, the channel is read.
import type { APIMessage, APITextChannel, RESTPostAPIChannelMessageJSONBody } from 'discord-api-types/v10'
import type { Attempt, PostDoubt, PostLog, PostTry } from '../core/effects.ts'
import { CogworkError } from '../core/errors.ts'
import { checksum, deriveNonce } from '../core/ids.ts'
import { DiscordError } from './errors.ts'

/** Discord promises "a few minutes". Only this much is relied on. */
const NONCE_MS = 60_000
/** A message of ours is stamped between these two, counted from the start of its try. */
export const STAMPED = { earliestMs: -5000, latestMs: 60_000 }
/** A try that is newer than this may still land, although a look has not found it. */
export const SETTLED_MS = 20_000
const HISTORY = { pageSize: 100, pages: 3 }
const DISCORD_EPOCH = 1_420_070_400_000

type Body = RESTPostAPIChannelMessageJSONBody

/** The calls that one post needs. */
export interface Poster {
  send(nonce: string): Promise<APIMessage>
  get<T>(path: string): Promise<T>
  isBot(userId: string): boolean
}

export const timeOfId = (id: string): number => Number(BigInt(id) >> 22n) + DISCORD_EPOCH
export const firstIdAt = (time: number): string => String(BigInt(Math.max(0, time - DISCORD_EPOCH)) << 22n)

/** Discord trims text, and turns a custom emoji that the bot may not use into its name. */
const plain = (text = ''): string => text.replace(/<a?(:\w+:)\d+>/g, '$1').replace(/\s+/g, '')

/** The texts and custom ids in components, however deep. */
function wordsOf(components: unknown): string[] {
  if (typeof components !== 'object' || components === null) return []
  return Object.entries(components).flatMap(([key, value]) =>
    (key === 'custom_id' || key === 'content') && typeof value === 'string' ? plain(value) : wordsOf(value),
  )
}

/** What a message says, in the parts that Discord gives back as they were sent. Link previews are left out. */
export function fingerprint({
  content,
  components,
  embeds,
}: Body | APIMessage): Pick<PostTry, 'text' | 'embeds'> {
  const own = (embeds ?? []).filter(({ type }) => (type ?? 'rich') === 'rich')
  return {
    text: checksum([plain(content), wordsOf(components).sort()]),
    embeds:
      own.length > 0 ? checksum(own.map(({ title, description }) => [plain(title), plain(description)])) : '',
  }
}

function couldBe(message: APIMessage, tried: PostTry): boolean {
  const after = timeOfId(message.id) - tried.at
  if (after < STAMPED.earliestMs || after > STAMPED.latestMs) return false
  const { text, embeds } = fingerprint(message)
  // Without Embed Links, Discord posts the text and drops the embeds.
  return text === tried.text && (embeds === tried.embeds || (embeds === '' && message.content !== ''))
}

/** The channel's messages between two times, oldest first. Undefined if the bot cannot see them all. */
async function readHistory(
  poster: Poster,
  channelId: string,
  from: number,
  to: number,
): Promise<APIMessage[] | undefined> {
  const found: APIMessage[] = []
  for (let pages = 0; pages < HISTORY.pages; pages++) {
    const after = found.at(-1)?.id ?? firstIdAt(from)
    const page = await poster.get<APIMessage[]>(
      `/channels/${channelId}/messages?after=${after}&limit=${HISTORY.pageSize}`,
    )
    found.push(...page.sort((a, b) => Number(BigInt(a.id) - BigInt(b.id))))
    const newest = found.at(-1)
    if (!newest) {
      // An empty list is also what a bot without Read Message History is given.
      const { last_message_id: last } = await poster.get<APITextChannel>(`/channels/${channelId}`)
      if (!last || timeOfId(last) < from) return []
      const any = await poster.get<APIMessage[]>(`/channels/${channelId}/messages?limit=1`)
      return any.length > 0 ? [] : undefined
    }
    if (page.length < HISTORY.pageSize || timeOfId(newest.id) > to) return found
  }
  return undefined
}

interface Look {
  message?: APIMessage
  /** Some channel could not be read. */
  blind?: boolean
  /** A message like ours is there, and is another post's. */
  twin?: boolean
}

async function look(poster: Poster, log: PostLog, { tries, messageId }: PostDoubt): Promise<Look> {
  const result: Look = {}
  for (const [channelId, there] of Map.groupBy(tries, (tried) => tried.channelId)) {
    const times = there.map(({ at }) => at)
    const [from, to] = [Math.min(...times) + STAMPED.earliestMs, Math.max(...times) + STAMPED.latestMs]
    const history = await readHistory(poster, channelId, from, to).catch((error) => {
      if (!(error instanceof DiscordError) || error.retryable) throw error
      return error.kind === 'gone' ? [] : undefined
    })
    if (!history) result.blind = true
    for (const message of history ?? []) {
      if (message.id === messageId) return { message }
      const ours = poster.isBot(message.author.id) && !message.webhook_id
      if (!ours || !there.some((tried) => couldBe(message, tried))) continue
      if (await log.claim(message.id)) return { message }
      result.twin = true
    }
  }
  return result
}

/** What is still in doubt after a look that did not find the message. */
function afterLook(doubt: PostDoubt, { blind, twin }: Look): PostDoubt {
  if (blind && doubt.risked) {
    throw new CogworkError(
      'unconfirmed',
      'Discord did not confirm the message, which may or may not have been posted. Give the bot Read Message History in that channel, so that it can look.',
    )
  }
  return {
    tries: blind ? [] : doubt.tries.filter(({ at }) => Date.now() - at < SETTLED_MS),
    // The other post may have taken the very message that this nonce made, which Discord would give back again.
    round: doubt.round + Number(twin === true),
    risked: doubt.risked || blind,
  }
}

/** One try. Outside a job there is no memory of earlier ones, and the nonce alone guards against a copy. */
export async function postOnce(
  poster: Poster,
  channelId: string,
  body: Body,
  attempt: Attempt,
): Promise<APIMessage> {
  const { posts: log, key, nonce } = attempt
  if (!log) return await poster.send(nonce)
  let doubt = log.doubt ?? { tries: [], round: 0 }
  if (doubt.tries.some((tried) => Date.now() - tried.at > NONCE_MS || tried.channelId !== channelId)) {
    const found = await look(poster, log, doubt)
    if (found.message) {
      log.posted(found.message.id)
      return found.message
    }
    doubt = afterLook(doubt, found)
  }
  const current = doubt.round === 0 ? nonce : await deriveNonce(`${key}#${doubt.round}`)
  attempt.signal?.throwIfAborted()
  log.note({ ...doubt, tries: [...doubt.tries, { at: Date.now(), channelId, ...fingerprint(body) }] })
  try {
    const message = await poster.send(current)
    log.posted(message.id)
    return message
  } catch (error) {
    // Any other error means that Discord was not asked, or said no.
    if (!(error instanceof DiscordError && error.kind === 'unavailable')) log.note(doubt)
    throw error
  }
}
