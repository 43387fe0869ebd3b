import { escapeMarkdown, type JobInfo, timestamp, truncate } from 'cogwork'
import { describeSchedule, upcoming } from 'cogwork/time'
import { pingText } from '../../_ping.ts'
import { CHANNEL_GONE } from '../deliver.ts'
import { chosenSchedule, type FeedData, nameOf } from '../feed-job.ts'

export type FoundFeed = JobInfo<FeedData>

const SHOWN_CHARS = { address: 200, schedule: 150, filter: 200, reason: 300 }
const HALTED: Partial<Record<FoundFeed['status'], string>> = {
  paused: 'Paused',
  stopped: 'Stopped',
  failed: 'Failed',
}

export const countOf = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

/** A few lines on a feed and its health, always under 2,000 characters. */
export function describeFeed(feed: FoundFeed, { checks = 1 } = {}): string {
  const { url, keywords, backlog, posted, refused, ping, format } = feed.data
  const schedule = chosenSchedule(feed.data, feed.schedule)
  const waiting = backlog.waiting.length + backlog.leftInFeed
  const facts = [
    schedule && `Checked ${truncate(describeSchedule(schedule), SHOWN_CHARS.schedule)}`,
    nextChecks(feed, checks),
    posted > 0 && `${posted} posted`,
    waiting > 0 && `${waiting} waiting`,
    refused > 0 && `${refused} refused by Discord`,
  ]
  return [
    nameOf(feed),
    `\`${truncate(url.replaceAll('`', '%60'), SHOWN_CHARS.address)}\``,
    facts.filter(Boolean).join(' · '),
    keywords.length > 0 && `Filter: ${escapeMarkdown(truncate(keywords.join(', '), SHOWN_CHARS.filter))}`,
    [ping && `Pings ${pingText(ping)}`, format === 'link' && 'Posts bare links'].filter(Boolean).join(' · '),
    health(feed),
  ]
    .filter(Boolean)
    .join('\n')
}

function nextChecks(
  { status, held, schedule, nextRunAt, data }: FoundFeed,
  count: number,
): string | undefined {
  if (HALTED[status] || held || !schedule || nextRunAt === null) return undefined
  const from = Math.max(nextRunAt, data.trouble?.retryAt ?? 0)
  const times = upcoming(schedule, new Date(from - 1), count)
  return `next ${times.map((time) => timestamp(time, 'R')).join(', ')}`
}

function health({ status, held, reason, data: { trouble } }: FoundFeed): string | undefined {
  const why = (text: string): string => escapeMarkdown(truncate(text, SHOWN_CHARS.reason))
  const halted = HALTED[status]
  if (held) return `⚠️ On hold: ${why(held)}`
  if (!halted) {
    const pace = trouble?.lasting ? ' It is tried once a day at most.' : ''
    return trouble
      ? `⚠️ Failing (${countOf(trouble.failures, 'check')} in a row): ${trouble.message}${pace}`
      : undefined
  }
  const cause = reason === trouble?.message ? reason : why(reason ?? 'No reason was given.')
  const remedy = cause === CHANNEL_GONE ? '`/feed edit` gives it another.' : '`/feed check` starts it again.'
  return `⏸️ ${halted}: ${cause} ${remedy}`
}
