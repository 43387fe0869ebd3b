import { IntervalJob, truncate, UserError } from 'cogwork'
import { buildSchedule, type Schedule, shortestGap } from 'cogwork/time'
import { type Backlog, takeNews } from './backlog.ts'
import { deliver } from './deliver.ts'
import { FeedError } from './feed-error.ts'
import { checkInterval } from './interval.ts'
import { readLimits } from './limits.ts'
import type { Validators } from './source/download.ts'
import { type Problem, type Trouble, worsen } from './trouble.ts'

export interface FeedData {
  url: string
  title: string
  channelId: string
  /** As it was when the feed was added. It tells feeds apart where a mention cannot be shown. */
  channelName: string
  keywords: string[]
  validators: Validators
  backlog: Backlog
  posted: number
  /** Items that Discord would not take. */
  refused: number
  trouble: Trouble | null
  /** Set while a faster schedule works off the backlog. */
  catchUp: { schedule: Schedule; inPlaceOf: Schedule } | null
}

interface Poll {
  changes?: Pick<FeedData, 'validators' | 'backlog'>
  problem?: Problem
  /** Journalled, so that a replay makes the same posts even if the setting has changed. */
  postsPerPoll: number
}

const REASON_CHARS = 300

/** The schedule that people chose. One that was set during a catch-up is theirs too. */
export function chosenSchedule({ catchUp }: FeedData, current: Schedule | null): Schedule | null {
  return catchUp && JSON.stringify(catchUp.schedule) === JSON.stringify(current) ? catchUp.inPlaceOf : current
}

/** One feed in one channel. */
export class FeedJob extends IntervalJob<FeedData> {
  static type = 'feed'

  validate(): void {
    const { url, title, channelId, keywords } = this.data
    const texts = [url, title, channelId, ...(Array.isArray(keywords) ? keywords : [null])]
    if (texts.some((text) => typeof text !== 'string') || !URL.canParse(url) || !/^\d+$/.test(channelId)) {
      throw new UserError('A feed needs a web address, a title, a channel id and a list of keywords.')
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
    const poll = await this.step('read the feed', () => this.#read())
    Object.assign(data, poll.changes)
    const problem = (await this.#post(poll.postsPerPoll)) ?? poll.problem

    const { failuresToPause, usualIntervalMs } = readLimits(this.config)
    data.trouble = problem ? worsen(data.trouble, problem, run, failuresToPause) : null
    if (data.trouble?.retryAt === null) this.pause(data.trouble.message)
    else this.#keepUp(usualIntervalMs)
  }

  async #read(): Promise<Poll> {
    const { url, validators, backlog, keywords } = this.data
    const { reading, postsPerPoll } = readLimits(this.config)
    const { readFeed } = await import('./source/read.ts')
    try {
      // Items that were left in the feed need the document again, changed or not.
      const found = await readFeed(url, backlog.leftInFeed > 0 ? {} : validators, reading)
      const changes = found && {
        validators: found.validators,
        backlog: takeNews(backlog, found.feed.items, keywords),
      }
      return { changes, postsPerPoll }
    } catch (error) {
      if (!(error instanceof FeedError)) throw error
      return { problem: { message: error.message, waitMs: error.waitMs }, postsPerPoll }
    }
  }

  async #post(count: number): Promise<Problem | undefined> {
    const { data } = this
    for (const post of data.backlog.waiting.slice(0, count)) {
      const outcome = await deliver(this.discord, data, post)
      if (typeof outcome === 'object') return { ...outcome, message: truncate(outcome.message, REASON_CHARS) }
      data[outcome]++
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
