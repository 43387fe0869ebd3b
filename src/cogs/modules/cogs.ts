import {
  type BaseContext,
  type Bot,
  type CogInfo,
  command,
  component,
  group,
  option,
  Permission,
  pageOf,
} from 'cogwork'
import { pageNumber, quote, type Reply } from './_pages.ts'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'cogs',
    description: "Switches the bot's features on and off in this server",
    hidden: true,
    essential: true,
    commands: [cogs],
    components: [turn],
  })
}

const REASON_CHARS = 500

function describe({ name, status, description, reason, warnings, hidden, essential }: CogInfo): string {
  const marks = [status, hidden && 'hidden', essential && 'essential'].filter(Boolean).join(', ')
  return [
    `**${quote(name, 100)}** (${marks}): ${quote(reason ?? description, REASON_CHARS)}`,
    ...warnings.map((warning) => `- Warning: ${quote(warning, REASON_CHARS)}`),
  ].join('\n')
}

async function render(ctx: BaseContext, page: number): Promise<Reply> {
  const lines = (await ctx.cogs.list()).map(describe)
  return pageOf({ title: 'Cogs', lines }, page, (to) => turn.customId({ page: to }))
}

const list = command({
  name: 'list',
  description: 'Show every cog, and why any is not loaded',
  run: async (ctx) => ctx.reply(await render(ctx, 1)),
})

const turn = component({
  id: 'cogs.page',
  args: ['page'],
  level: 'HIGHEST',
  run: async (ctx, { page }) => ctx.update(await render(ctx, pageNumber(page))),
})

interface Switch {
  verb: 'load' | 'unload' | 'reload'
  description: string
  /** Which cogs are suggested. */
  suits(cog: CogInfo): boolean
  done: string
  unchanged?: string
}

const SWITCHES: Switch[] = [
  {
    verb: 'load',
    description: 'Switch a cog on in this server',
    suits: ({ status }) => status === 'unloaded',
    done: 'is loaded. Its commands work again, and its jobs carry on.',
    unchanged: 'is already loaded.',
  },
  {
    verb: 'unload',
    description: 'Switch a cog off in this server, and hold its jobs',
    suits: ({ status, essential }) => status === 'loaded' && !essential,
    done: 'is unloaded. Within 10 seconds its commands are off here, and its jobs wait until it is loaded again.',
    unchanged: 'is already unloaded.',
  },
  {
    verb: 'reload',
    description: 'Unload a cog, then load it',
    suits: ({ status, essential }) => (status === 'loaded' || status === 'unloaded') && !essential,
    done: 'is reloaded. New code arrives only with a deploy.',
  },
]

const switches = SWITCHES.map(({ verb, description, suits, done, unchanged = done }) =>
  command({
    name: verb,
    description,
    options: {
      cog: option.string('Which cog', {
        maxLength: 100,
        autocomplete: async (ctx, typed) =>
          (await ctx.cogs.list())
            .filter((cog) => suits(cog) && cog.name.includes(typed.trim().toLowerCase()))
            .map((cog) => ({ name: `${cog.name}: ${cog.description}`, value: cog.name })),
      }),
    },
    async run(ctx, { cog }) {
      const changed = await ctx.cogs[verb](cog)
      await ctx.reply(`**${quote(cog.toLowerCase(), 100)}** ${changed ? done : unchanged}`)
    },
  }),
)

const cogs = group({
  name: 'cogs',
  description: 'List cogs, and switch them on or off in this server',
  level: 'HIGHEST',
  defaultPermissions: Permission.ManageGuild,
  contexts: ['guild'],
  ephemeral: true,
  commands: [list, ...switches],
})
