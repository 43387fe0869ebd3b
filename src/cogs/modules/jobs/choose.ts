// The `job` option: its suggestions, and what was meant by whatever was sent.
import {
  type BaseContext,
  type Choice,
  DISCORD_LIMITS,
  JOB_STATUSES,
  type JobStatus,
  option,
  UserError,
} from 'cogwork'
import { plainName, statusFor } from './describe.ts'

const JOB_ID = /^[0-9a-z]{16}$/

async function suggest(ctx: BaseContext, typed: string, status: readonly JobStatus[]): Promise<Choice[]> {
  const filter = { status, text: typed, limit: DISCORD_LIMITS.choices }
  const viewer = await ctx.level()
  const found = await Promise.all([
    ctx.jobs.find(filter),
    // Scheduled functions and `Main` jobs belong to no server, so this is the owner's only way to them.
    ...(viewer === 'SYSTEM' ? [ctx.jobs.find({ ...filter, scope: 'app' })] : []),
  ])
  return found
    .flatMap(({ jobs }) => jobs)
    .map((job) => ({ name: `${plainName(job, 65)} · ${statusFor(viewer, job)} · ${job.id}`, value: job.id }))
}

/** Settings for an option that names a job, and suggests those with these statuses. */
export function choosing(status: readonly JobStatus[]) {
  return { maxLength: 200, autocomplete: (ctx: BaseContext, typed: string) => suggest(ctx, typed, status) }
}

export const jobOption = (status: readonly JobStatus[]) => option.string('Which job', choosing(status))

/** An id, or the whole label or type of exactly one job. A part of one is never enough to act on. */
export async function chosenJobId(ctx: BaseContext, typed: string): Promise<string> {
  const text = typed.trim().toLowerCase()
  // A suggestion that is edited or pasted arrives as its text, which ends in the id.
  const id = text.split(' · ').at(-1)?.replaceAll('`', '') ?? ''
  if (JOB_ID.test(id)) return id
  const { jobs, cursor } = await ctx.jobs.find({ text, status: JOB_STATUSES, limit: 100 })
  const exact = jobs.filter(
    ({ label, type }) => text && [label.toLowerCase(), type.toLowerCase()].includes(text),
  )
  const unfinished = exact.filter(({ status }) => status !== 'completed' && status !== 'killed')
  const [only, another] = unfinished.length > 0 ? unfinished : exact
  if (only && !another && !cursor) return only.id
  const problem = another || cursor ? 'More than one job fits that.' : 'There is no such job here.'
  throw new UserError(`${problem} Choose one of the suggestions, or give an id from \`/jobs list\`.`, {
    code: 'not-found',
  })
}
