import { type BaseContext, command, type JobChange, option, UserError } from 'cogwork'
import * as time from 'cogwork/time'
import { chosenJobId, jobOption } from './choose.ts'
import { findJob, panel } from './panel.ts'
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

export const modify = command({
  name: 'modify',
  description: "Change a job's schedule or its number of runs",
  options: {
    job: jobOption(UNFINISHED),
    when: option.string('A new time or repeat, such as "tomorrow 9am" or "every 2h"', {
      optional: true,
      maxLength: 200,
    }),
    count: option.integer('End after this many runs in all. 0 means no end', { optional: true, min: 0 }),
    data: option.string("For the bot's owner: a JSON object of keys to change", { optional: true }),
  },
  async run(ctx, { job, when, count, data }) {
    if (when === undefined && count === undefined && data === undefined) {
      throw new UserError('Say what to change: `when`, `count` or `data`.')
    }
    const id = await chosenJobId(ctx, job)
    const change: JobChange = { count: count === 0 ? null : count }
    if (data !== undefined) change.data = await readData(ctx, data)
    if (when !== undefined) {
      const zone = (await findJob(ctx, id)).schedule?.zone ?? 'UTC'
      change.schedule = time.parseSchedule(when, { now: new Date(), zone })
    }
    await ctx.reply(await panel(ctx, await ctx.jobs.modify(id, change), 'Changed.'))
  },
})
