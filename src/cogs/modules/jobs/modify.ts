import {
  type BaseContext,
  command,
  confirmWhen,
  type DetailedJob,
  type JobChange,
  option,
  readWhen,
  suggestWhen,
  UserError,
} from 'cogwork'
import type { Schedule } from 'cogwork/time'
import { isSameData, isSameSchedule } from '../_message-jobs.ts'
import { WHEN_CHARS } from '../_when.ts'
import { chosenJobId, jobOption } from './choose.ts'
import { panel } from './panel.ts'
import { UNFINISHED } from './verbs.ts'

/** A job's data says where it posts and whom it pings, and only its own command can check those rights. */
async function readData(ctx: BaseContext, text: string): Promise<Record<string, unknown>> {
  if ((await ctx.level()) !== 'SYSTEM') {
    throw new UserError(
      "Only the bot's owner may change a job's data. Use its own command, such as `/remind edit`.",
      {
        code: 'denied',
      },
    )
  }
  let data: unknown
  try {
    data = JSON.parse(text)
  } catch {
    // The refusal below gives an example, which helps more than the parser's message.
  }
  if (typeof data === 'object' && data !== null && !Array.isArray(data))
    return data as Record<string, unknown>
  throw new UserError('`data` must be a JSON object, such as `{"text": "tea"}`.')
}

/** A count replaces whatever end the repeat had, and a typed end replaces its count. */
function timingChange(
  old: Schedule | null,
  typed: Schedule | undefined,
  count: number | undefined,
): JobChange {
  const schedule = typed ?? old
  const ends = schedule && schedule.kind !== 'once' && schedule.until !== undefined
  if (count === undefined) return { schedule: typed, count: typed && ends ? null : undefined }
  if (schedule?.kind === 'once') throw new UserError('`count` ends a repeat, and that comes only once.')
  return { schedule: ends ? { ...schedule, until: undefined } : typed, count: count || null }
}

function changesNothing(job: DetailedJob, { schedule, count = job.count, data = {} }: JobChange): boolean {
  return (
    (!schedule || isSameSchedule(job.schedule, schedule)) && count === job.count && isSameData(job.data, data)
  )
}

export const modify = command({
  name: 'modify',
  description: "Change a job's schedule or its number of runs",
  options: {
    job: jobOption(UNFINISHED),
    when: option.string('A new time or repeat, such as "tomorrow 9am" or "every 2h"', {
      optional: true,
      maxLength: WHEN_CHARS,
      autocomplete: suggestWhen(),
    }),
    count: option.integer('End after this many runs in all. 0 means no end', { optional: true, min: 0 }),
    data: option.string("For the bot's owner: a JSON object of keys to change", { optional: true }),
  },
  async run(ctx, { job, when, count, data }) {
    if (when === undefined && count === undefined && data === undefined) {
      throw new UserError('Say what to change: `when`, `count` or `data`.')
    }
    const id = await chosenJobId(ctx, job)
    const old = await ctx.jobs.get(id)
    const reading = when === undefined ? undefined : await readWhen(ctx, when, { replaces: old?.schedule })
    const change = {
      ...timingChange(old?.schedule ?? null, reading?.schedule, count),
      data: data === undefined ? undefined : await readData(ctx, data),
    }
    if (old && changesNothing(old, change))
      return ctx.reply(await panel(ctx, old, 'That is how it is already.'))
    const changed = await ctx.jobs.modify(id, change)
    const times = reading && changed.schedule ? confirmWhen({ ...reading, schedule: changed.schedule }) : []
    await ctx.reply(await panel(ctx, changed, ['Changed.', ...times].join('\n')))
  },
})
