// One job with its buttons. They only reflect rights: the job's object checks the presser's on every press.
import {
  type BaseContext,
  button,
  command,
  component,
  type DetailedJob,
  JOB_STATUSES,
  JobError,
  row,
} from 'cogwork'
import { STATUS_WORDS } from '../_message-jobs.ts'
import type { Reply } from '../_pages.ts'
import { chosenJobId, jobOption } from './choose.ts'
import { detailsEmbed } from './describe.ts'
import { VERBS, type Verb } from './verbs.ts'

export async function panel(ctx: BaseContext, job: DetailedJob, content = ''): Promise<Reply> {
  const { id, status } = job
  const verbs: Verb[] = []
  for (const verb of VERBS)
    if (verb.suits.includes(status) && (await ctx.jobs.mayControl(job, verb.name))) verbs.push(verb)
  const controls = verbs.map(({ name, label }) =>
    name === 'kill'
      ? button(askToKill.customId({ id }), label, { style: 'danger' })
      : button(control.customId({ verb: name, id }), label),
  )
  const refreshing = row(button(refresh.customId({ id }), 'Refresh'))
  return {
    content,
    embeds: [
      detailsEmbed(
        job,
        ['completed', 'killed'].includes(status) || (status === 'idle' && !job.lastError)
          ? []
          : await job.steps(),
        await ctx.level(),
      ),
    ],
    components: controls.length > 0 ? [row(...controls), refreshing] : [refreshing],
  }
}

async function findJob(ctx: BaseContext, id: string): Promise<DetailedJob> {
  const job = await ctx.jobs.get(id)
  if (job) return job
  throw new JobError('not-found', 'There is no such job here. A finished one is kept only for a while.')
}

/** Carries out a verb, and shows the job as it left it. */
export async function perform(ctx: BaseContext, verb: Verb, id: string, reason?: string): Promise<Reply> {
  const before = await ctx.jobs.get(id)
  const job = await ctx.jobs[verb.name](id, reason)
  const stateOf = (one: DetailedJob): string => JSON.stringify([one.status, one.haltedBy, one.held])
  // Resuming a run that is held over its code is a choice, which shows only when the run next wakes.
  const acts = verb.name === 'run' || verb.name === 'restart' || (verb.name === 'resume' && job.held)
  if (!acts && before && stateOf(before) === stateOf(job))
    return panel(ctx, job, `Nothing to do: it is ${STATUS_WORDS[job.status]} already.`)
  if (job.status === 'completed' && verb.name !== 'run') return panel(ctx, job, 'It has no runs left.')
  const blocked =
    job.held && verb.name !== 'kill' ? ' The job is held, so nothing runs until that is over.' : ''
  return panel(ctx, job, verb.done + blocked)
}

export const show = command({
  name: 'show',
  description: "Show a job's status, next runs, recent runs and last error",
  options: { job: jobOption(JOB_STATUSES) },
  run: async (ctx, { job }) => ctx.reply(await panel(ctx, await findJob(ctx, await chosenJobId(ctx, job)))),
})

/** The menu under a list. It answers with a new message, so the list keeps its page. */
export const pick = component({
  id: 'jobs.pick',
  ephemeral: true,
  run: async (ctx) => ctx.reply(await panel(ctx, await findJob(ctx, ctx.values[0] ?? ''))),
})

const refresh = component({
  id: 'jobs.show',
  args: ['id'],
  run: async (ctx, { id }) => ctx.update(await panel(ctx, await findJob(ctx, id))),
})

const control = component({
  id: 'jobs.control',
  args: ['verb', 'id'],
  async run(ctx, { verb, id }) {
    const known = VERBS.find(({ name }) => name === verb)
    if (!known) throw new JobError('invalid', 'That button no longer works. Use `/jobs show` again.')
    await ctx.update(await perform(ctx, known, id))
  },
})

const askToKill = component({
  id: 'jobs.kill',
  args: ['id'],
  async run(ctx, { id }) {
    const embeds = [detailsEmbed(await findJob(ctx, id), [], await ctx.level())]
    const kill = button(control.customId({ verb: 'kill', id }), 'Kill it', { style: 'danger' })
    const keep = button(refresh.customId({ id }), 'Keep it')
    await ctx.update({
      content: 'Kill this job? It cannot be started again.',
      embeds,
      components: [row(kill, keep)],
    })
  },
})

export const panelComponents = [pick, refresh, control, askToKill]
