import {
  type BaseContext,
  type Bot,
  button,
  command,
  component,
  group,
  option,
  row,
  UserError,
} from 'cogwork'
import type { Reply } from './_pages.ts'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'data',
    description: 'Lets you take or erase what the bot stores about you',
    // A server may not switch off its members' access to their own data.
    essential: true,
    commands: [data],
    components: [confirm, cancel],
  })
}

const WARNING = [
  'This erases, in every server and in DMs, your settings, your moderator grants and every job that you made:',
  'reminders, and any announcements and feeds too. Audit logs keep their entries without your name.',
  'It cannot be undone. `/data export` gives you a copy first.',
].join(' ')

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`

const exportData = command({
  name: 'export',
  description: 'Get a file of everything stored about you',
  async run(ctx) {
    const stored = await ctx.personalData.export()
    const others = Object.values(stored.tables ?? {}).flat().length + Object.keys(stored.cogs ?? {}).length
    const parts = [
      count(stored.jobs.length, 'job'),
      count(Object.keys(stored.settings).length, 'setting'),
      count(stored.grants.length, 'grant'),
      count(stored.audit.length, 'audit record'),
      ...(others > 0 ? [count(others, 'other record')] : []),
    ]
    const rest = stored.complete
      ? ''
      : ' There is more than one file holds: ask whoever runs the bot for the rest.'
    await ctx.reply({
      content: `From every server and your DMs: ${parts.join(', ')}. Times are milliseconds since 1970.${rest}`,
      // Not indented: deeply nested data could grow past Discord's upload limit.
      files: [{ name: 'my-data.json', content: JSON.stringify(stored) }],
    })
  },
})

async function erase(ctx: BaseContext): Promise<Reply> {
  const { jobs, settings, grants, audit, rows, complete } = await ctx.personalData.erase()
  const others = rows ? `, ${count(rows, 'other record')}` : ''
  const erased = `Erased ${count(jobs, 'job')}, ${count(settings, 'setting')}${others} and ${count(grants, 'grant')}, and took your name off ${count(audit, 'audit record')}.`
  if (complete) return { content: `${erased} Messages already posted stay in Discord.`, components: [] }
  return {
    content: `${erased} More jobs remain.`,
    components: [
      row(button(confirm.customId({ userId: ctx.user.id }), 'Erase the rest', { style: 'danger' })),
    ],
  }
}

const deleteData = command({
  name: 'delete',
  description: 'Erase everything stored about you',
  help: WARNING,
  options: { confirm: option.boolean('Erase without asking again', { default: false }) },
  async run(ctx, options) {
    if (options.confirm) return ctx.reply(await erase(ctx))
    const yes = button(confirm.customId({ userId: ctx.user.id }), 'Erase my data', { style: 'danger' })
    await ctx.reply({ content: WARNING, components: [row(yes, button(cancel.customId(), 'Keep it'))] })
  },
})

const confirm = component({
  id: 'data.erase',
  args: ['userId'],
  async run(ctx, { userId }) {
    if (userId !== ctx.user.id) throw new UserError('That button is not yours. Use `/data delete`.')
    await ctx.update(await erase(ctx))
  },
})

const cancel = component({
  id: 'data.keep',
  run: (ctx) => ctx.update({ content: 'Nothing was erased.', components: [] }),
})

const data = group({
  name: 'data',
  description: 'Export or erase what is stored about you',
  installs: ['guild', 'user'],
  ephemeral: true,
  commands: [exportData, deleteData],
})
