import { command, option } from 'cogwork'
import { chosenJobId, jobOption } from './choose.ts'
import { perform } from './panel.ts'
import { VERBS } from './verbs.ts'

const reason = option.string('Why. It shows on the job and in the audit log', {
  optional: true,
  maxLength: 200,
})

export const controlCommands = VERBS.map((verb) =>
  command({
    name: verb.name,
    description: verb.description,
    options: { job: jobOption(verb.suits), ...(verb.takesReason && { reason }) },
    run: async (ctx, given) =>
      ctx.reply(await perform(ctx, verb, await chosenJobId(ctx, given.job), given.reason)),
  }),
)
