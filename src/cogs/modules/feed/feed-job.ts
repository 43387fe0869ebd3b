import {
  channelMention,
  escapeMarkdown,
  IntervalJob,
  type Level,
  type Needs,
  plainReason,
  truncate,
  UserError,
} from 'cogwork'
import { buildSchedule, type Schedule, shortestGap } from 'cogwork/time'
import { embedsLost } from '../_embeds.ts'
import { isRoleGone, ROLE_GONE } from '../_ping.ts'
import { Publish, publishLater, type Reach } from '../_reach.ts'
import { refilter } from './backlog.ts'
import { deliver } from './deliver.ts'
import { checkInterval } from './interval.ts'
import { readLimits } from './limits.ts'
import { poll, type Source } from './poll.ts'
import type { Look } from './post.ts'
import { type Problem, type Trouble, worsen } from './trouble.ts'
import { findTwin } from './twins.ts'

export interface FeedData extends Source, Look, Reach {
  /** As it was when the channel was chosen. It tells feeds apart where a mention cannot be shown. */
  channelName: string
  keywords: string[]
  /** The filter that chose the waiting posts, if it has been changed since. */
  formerKeywords?: string[] | null
  posted: number
  /** Items that Discord would not take. */
  refused: number
  trouble: Trouble | null
  /** The last `run.skippedUntil` whose news has been dropped. */
  skippedUntil?: number
  /** Set while a faster schedule works off the backlog. */
  catchUp: { schedule: Schedule; inPlaceOf: Schedule } | null
}

/** The schedule that people chose. One that was set during a catch-up is theirs too. */
export function chosenSchedule({ catchUp }: FeedData, current: Schedule | null): Schedule | null {
  return catchUp && JSON.stringify(catchUp.schedule) === JSON.stringify(current) ? catchUp.inPlaceOf : current
}

export function nameOf({ data }: { data: FeedData }): string {
  return `**${escapeMarkdown(data.title)}** in ${channelMention(data.channelId)}`
}

export class FeedPublish extends Publish {
  static type = 'feed-publish'
}

/** One feed in one channel. */
export class FeedJob extends IntervalJob<FeedData> {
  static type = 'feed'
  static outage = '2d'
  /** Polls that find nothing, and then five that find an item. */
  static planCost = { perRun: 2, perDay: 10 }
  static noun = 'feed'
  static controlLevel: Level = 'HIGH'
  static handsOver = true

  ownerNeeds(): Needs {
    return { level: 'HIGH', channelId: this.data.channelId, ping: this.data.ping?.role }
  }

  validate(): void {
    const { url, title, channelId, keywords } = this.data
    const texts = [url, title, channelId, ...(Array.isArray(keywords) ? keywords : [null])]
    if (texts.some((text) => typeof text !== 'string') || !URL.canParse(url) || !/^\d+$/.test(channelId)) {
      throw new UserError('A feed needs a web address, a title, a channel id and a list of keywords.')
    }
    const { format = 'embed', ping } = this.data
    if (!['embed', 'link'].includes(format) || (ping && !/^(\d+|everyone)$/.test(ping.role))) {
      throw new UserError("A feed's format is `embed` or `link`, and its ping names a role.")
    }
    if (!this.schedule || this.schedule.kind === 'once') {
      throw new UserError('A feed needs a schedule that repeats, such as `every 30 minutes`.')
    }
    checkInterval(shortestGap(this.schedule), readLimits(this.config))
  }

  // Only the host: the rest of a private feed's address is its password.
  label(): string {
    const { title, url, channelName } = this.data
    return `${truncate(title, 45)} (${new URL(url).host}) in #${channelName}`
  }

  async onRun(): Promise<void> {
    const { data, run } = this
    if (!run.manual && run.dueAt < (data.trouble?.retryAt ?? 0)) return
    const limits = readLimits(this.config)
    if (data.formerKeywords) {
      data.backlog = {
        ...data.backlog,
        waiting: refilter(data.backlog.waiting, data.formerKeywords, data.keywords),
      }
      data.formerKeywords = null
    }
    // The cap is journalled, so that a replay makes the same posts even if the setting has changed.
    const found = await this.step('read the feed', async () => ({
      ...(await poll(data, data.keywords, limits.reading, run.startedAt)),
      postsPerPoll: limits.postsPerPoll,
    }))
    const before = data.url
    Object.assign(data, found.changes)
    this.#dropSkippedNews(!found.problem)
    if (data.url !== before && (await this.#giveWayToTwin())) return
    const problem = (await this.#post(found.postsPerPoll)) ?? found.problem

    data.trouble = problem ? worsen(data.trouble, problem, run, limits.lastingFailures) : null
    if (data.trouble) await this.#report(data.trouble)
    if (data.trouble?.retryAt === null) this.pause(data.trouble.message)
    else this.#keepUp(limits.usualIntervalMs)
  }

  /** After a restore that took its polls as made, what they would have found is taken as posted. */
  #dropSkippedNews(wasRead: boolean): void {
    const { data } = this
    const { skippedUntil } = this.run
    if (!skippedUntil || skippedUntil === data.skippedUntil) return
    const waiting = data.backlog.waiting.filter(({ publishedAt }) => (publishedAt ?? 0) > skippedUntil)
    data.backlog = { ...data.backlog, waiting }
    if (wasRead && data.backlog.leftInFeed === 0) data.skippedUntil = skippedUntil
  }

  /** A feed that moves to an address which its channel already follows would post everything twice. */
  async #giveWayToTwin(): Promise<boolean> {
    const isDouble = async (): Promise<boolean> => Boolean(await findTwin(this.manager, this.data, this.id))
    if (!(await this.step('look for the same feed', isDouble))) return false
    const reason = 'It has moved to an address that its channel already follows.'
    await this.tellOwner({
      problem: reason,
      remedy: 'It is paused. Remove it with `/feed remove`.',
      retry: false,
    })
    this.pause(reason)
    return true
  }

  async #report(trouble: Trouble): Promise<void> {
    if (trouble.told || !(trouble.lasting || trouble.retryAt === null)) return
    trouble.told = true
    await this.tellOwner({
      problem: `${trouble.lasting ? 'It keeps failing.' : 'It is paused.'} ${plainReason(trouble.message)}`,
      remedy: trouble.lasting
        ? 'It is tried once a day at most, and goes on by itself when it works again. In its server, `/feed remove` ends it.'
        : 'In its server, `/feed edit` gives it another channel.',
    })
  }

  async #post(count: number): Promise<Problem | undefined> {
    const { data } = this
    // While Discord is down, the posts below fail too, and are kept for the next poll.
    if (
      data.backlog.waiting.length > 0 &&
      (await isRoleGone(this.discord, this.scope, data.ping).catch(() => false))
    ) {
      data.ping = null
      await this.tellOwner({ problem: ROLE_GONE, remedy: 'Choose another with `/feed edit`.', retry: false })
    }
    for (const post of data.backlog.waiting.slice(0, count)) {
      const outcome = await deliver(this.discord, data, post)
      if (outcome === 'refused') data.refused++
      else if ('sent' in outcome) {
        if (outcome.plain) await this.tellOwner(embedsLost(data.channelId))
        await publishLater(this, FeedPublish, outcome.sent)
        data.posted++
      } else return outcome
      data.backlog = { ...data.backlog, waiting: data.backlog.waiting.slice(1) }
    }
    return undefined
  }

  // At a long interval, the cap per poll could let a busy feed fall behind for ever.
  #keepUp(intervalMs: number): void {
    const { data, run } = this
    const chosen = chosenSchedule(data, this.schedule)
    if (!chosen) return
    if (chosen === this.schedule) data.catchUp = null
    const behind = data.backlog.waiting.length + data.backlog.leftInFeed > 0
    if (behind && !data.catchUp && (this.nextRunAt ?? 0) - run.startedAt > intervalMs) {
      const schedule = buildSchedule({ interval: intervalMs }, new Date(run.startedAt))
      data.catchUp = { schedule, inPlaceOf: chosen }
      this.changeSchedule({ schedule })
    } else if (!behind && data.catchUp) {
      data.catchUp = null
      this.changeSchedule({ schedule: chosen })
    }
  }
}
