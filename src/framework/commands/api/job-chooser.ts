// An option that names one job of a class, and what was meant by whatever was sent in it.

import { UserError } from '../../core/errors.ts'
import { LIMITS } from '../../core/limits.ts'
import { truncate } from '../../discord/format.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import type { AnyJob, JobClass } from '../../jobs/api/job.ts'
import type { JobProxy } from '../../jobs/api/proxy.ts'
import type { JobInfo } from '../../jobs/state/info.ts'
import { type JobStatus, LIVE_STATUSES } from '../../jobs/state/status.ts'
import { formatInstant } from '../../time/index.ts'
import type { BaseContext } from './context.ts'
import { type Option, option } from './options.ts'

/** Lets a person pick a job by its `label`. */
export interface JobChooser<Found> {
  /** An option that suggests jobs as the person types. */
  option(description: string): Option<string>
  /** The job that the option's value stands for. Throws a UserError unless there is exactly one. */
  choose(ctx: BaseContext, typed: string): Promise<Found>
}

/** Gives the jobs that may be meant by `text`, which is in lower case: part of a label, or an id. */
type Search<Found> = (ctx: BaseContext, text: string) => Promise<Found[]>

interface ChooserOptions {
  /** What one is called in a refusal. The default is `job`. */
  noun?: string
}

const fold = (text: string): string => text.replace(/\s+/g, ' ').trim().toLowerCase()

function choiceName({ label, type, status, nextRunAt, schedule }: JobInfo): string {
  const zone = schedule?.zone ?? 'UTC'
  const waiting = nextRunAt && !['failed', 'paused', 'stopped'].includes(status)
  const state = waiting ? `${formatInstant(nextRunAt, zone)} ${zone}` : status
  return `${truncate(label || type, DISCORD_LIMITS.choiceChars - 3 - state.length)} (${state})`
}

/**
 * Chooses among the live and failed jobs of a class that the person may see: with `mine`, only their own.
 * In place of a class, a function can do the search.
 *
 * @example
 * const polls = jobChooser(Poll, { noun: 'poll' })
 * options: { poll: polls.option('Which poll') }
 * const job = await polls.choose(ctx, poll)
 */
export function jobChooser<J extends AnyJob>(
  jobClass: JobClass<J>,
  options?: ChooserOptions & { mine?: boolean; status?: readonly JobStatus[] },
): JobChooser<JobProxy<J>>
export function jobChooser<Found extends JobInfo>(
  source: { search: Search<Found> },
  options?: ChooserOptions,
): JobChooser<Found>
export function jobChooser(
  source: JobClass | { search: Search<JobInfo> },
  options: ChooserOptions & { mine?: boolean; status?: readonly JobStatus[] } = {},
): JobChooser<JobInfo> {
  const { noun = 'job', mine, status = [...LIVE_STATUSES, 'failed'] } = options
  const search: Search<JobInfo> = async (ctx, text) => {
    if (typeof source !== 'function') return source.search(ctx, text)
    const ownerId = mine ? ctx.user.id : undefined
    return (await ctx.jobs.find({ type: source, status, ownerId, text, limit: LIMITS.pageSize })).jobs
  }
  return {
    option: (description) =>
      option.string(description, {
        autocomplete: async (ctx, typed) =>
          (await search(ctx, fold(typed)))
            .slice(0, DISCORD_LIMITS.choices)
            .map((job) => ({ name: choiceName(job), value: job.id })),
      }),
    async choose(ctx, typed) {
      const wanted = fold(typed)
      // A suggestion that is edited or pasted arrives as its name: a label, perhaps cut short, and a state.
      const candidates = wanted ? await search(ctx, wanted.replace(/…? \([^()]*\)$/, '')) : []
      const exact = candidates.filter(
        (found) =>
          found.id === wanted ||
          fold(found.label) === wanted ||
          (wanted.endsWith(')') && fold(choiceName(found)) === wanted),
      )
      const [job, another] = exact.length > 0 || wanted.endsWith(')') ? exact : candidates
      if (job && !another) return job
      const cause = another ? `More than one ${noun} has that text.` : `There is no such ${noun} here.`
      throw new UserError(`${cause} Choose one of the suggestions that appear as you type.`)
    },
  }
}
