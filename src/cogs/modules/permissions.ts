import {
  type BaseContext,
  type Bot,
  type ChosenMentionable,
  command,
  component,
  type Grant,
  group,
  hasPermission,
  option,
  Permission,
  pageOf,
  UserError,
} from 'cogwork'
import { nameSubject } from './_names.ts'
import { pageNumber, type Reply } from './_pages.ts'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'permissions',
    description: 'Decides who moderates the bot, and who may not create jobs',
    hidden: true,
    commands: [permissions],
    components: [turn],
  })
}

const MEANING: Record<Grant['level'], string> = {
  HIGH: "They can manage members' jobs and use the moderators' commands.",
  LOW: 'They cannot create or control jobs.',
}

const DEFAULTS = 'Members are MEDIUM unless listed here. Anyone with Manage Server is HIGHEST.'

function subjectOf(who: ChosenMentionable): Omit<Grant, 'level'> {
  return { kind: who.role ? 'role' : 'user', id: who.id }
}

// Granting and revoking set no level: `ctx.permissions` demands HIGHEST itself, and audits a refusal.

const grant = command({
  name: 'grant',
  description: 'Give a member or a role a level. Needs Manage Server',
  help: "A member's own grant beats their roles'. Among roles HIGH wins, and any role beats @everyone.",
  options: {
    who: option.mentionable('A member or a role'),
    level: option.string('HIGH moderates the bot; LOW may not create or control jobs', {
      choices: ['HIGH', 'LOW'],
    }),
  },
  async run(ctx, { who, level }) {
    if (who.user?.bot) throw new UserError('Bots cannot use commands, so a level would do nothing.')
    const subject = subjectOf(who)
    await ctx.permissions.grant(subject, level)
    const outranks = hasPermission(
      who.role?.permissions ?? who.user?.member?.permissions,
      Permission.ManageGuild,
    )
    const effect = outranks ? 'It has no effect while they have Manage Server.' : MEANING[level]
    await ctx.reply(`${nameSubject(subject, ctx.guildId)} is now ${level}. ${effect}`)
  },
})

/** Discord's picker does not offer a member who has left or a role that was deleted. */
async function subjectById(ctx: BaseContext, typed: string | undefined): Promise<Omit<Grant, 'level'>> {
  if (typed === undefined) throw new UserError('Give `who`, or the `id` that `/permissions list` shows.')
  const found = (await ctx.permissions.list()).find(({ id }) => id === typed.replace(/[\s`<@&!>]/g, ''))
  if (found) return found
  throw new UserError('No grant has that id. `/permissions list` shows them.')
}

const revoke = command({
  name: 'revoke',
  description: 'Take a level away from a member or a role. Needs Manage Server',
  options: {
    who: option.mentionable('A member or a role', { optional: true }),
    id: option.string('The id of a member who left or a role that was deleted', {
      optional: true,
      maxLength: 40,
    }),
  },
  async run(ctx, { who, id }) {
    if (who && id !== undefined) throw new UserError('Give `who` or `id`, not both.')
    const subject = who ? subjectOf(who) : await subjectById(ctx, id)
    const name = nameSubject(subject, ctx.guildId)
    const revoked = await ctx.permissions.revoke(subject)
    await ctx.reply(revoked ? `${name} no longer has a granted level.` : `${name} had no grant to revoke.`)
  },
})

async function render(ctx: BaseContext, page: number): Promise<Reply> {
  const lines = (await ctx.permissions.list()).map(
    (held) => `**${held.level}** ${nameSubject(held, ctx.guildId)} \`${held.id}\``,
  )
  const content = {
    title: 'Permissions',
    lines: [DEFAULTS, '', ...(lines.length > 0 ? lines : ['No grants.'])],
  }
  return pageOf(content, page, (to) => turn.customId({ page: to }))
}

const list = command({
  name: 'list',
  description: 'Show the levels granted in this server',
  run: async (ctx) => ctx.reply(await render(ctx, 1)),
})

const turn = component({
  id: 'permissions.page',
  args: ['page'],
  run: async (ctx, { page }) => ctx.update(await render(ctx, pageNumber(page))),
})

const permissions = group({
  name: 'permissions',
  description: 'Grant, revoke and list levels',
  defaultPermissions: Permission.ManageGuild,
  contexts: ['guild'],
  ephemeral: true,
  commands: [grant, revoke, list],
})
