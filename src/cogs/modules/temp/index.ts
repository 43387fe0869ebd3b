// Only the definitions are read at a start. What they do is imported on first use.
import {
  type Bot,
  command,
  component,
  group,
  jobChooser,
  OnMemberJoin,
  OnMemberUpdate,
  on,
  onBatch,
  option,
} from 'cogwork'
import { suggestEnd } from '../_moderation.ts'
import { WHEN_CHARS } from '../_when.ts'
import { mostTimers, Timer } from './timer.ts'

const begin = () => import('./begin.ts')
const manage = () => import('./manage.ts')
const members = () => import('./members.ts')

const FOREVER = 'forever'

const length = option.string('A length such as 2h, or an end time such as friday 18:00', {
  maxLength: WHEN_CHARS,
  autocomplete: suggestEnd,
})
/** It leaves room for the moderator's name in the audit log's 512 characters. */
const reason = option.string("Why, for the server's audit log", { optional: true, maxLength: 400 })

const timers = jobChooser(
  { search: async (ctx, text) => (await manage()).visibleTimers(ctx, text) },
  { noun: 'timer' },
)
const timer = timers.option('Which one: type a name')

const ban = command({
  name: 'ban',
  description: 'Ban someone for a while',
  options: { who: option.user('Whom to ban'), for: length, reason },
  run: async (ctx, options) => (await begin()).ban(ctx, options),
})

const role = command({
  name: 'role',
  description: 'Give someone a role for a while',
  options: { who: option.user('Who gets it'), role: option.role('Which role'), for: length, reason },
  run: async (ctx, options) => (await begin()).role(ctx, options),
})

const lock = command({
  name: 'lock',
  description: 'Close a channel to messages, reactions and threads for a while',
  options: {
    for: length,
    channel: option.channel('Which one. Default: here', {
      optional: true,
      kinds: ['text', 'announcement', 'voice', 'forum'],
    }),
    reason,
  },
  run: async (ctx, options) => (await begin()).lock(ctx, options),
})

const slowmode = command({
  name: 'slowmode',
  description: "Change a channel's slowmode for a while",
  options: {
    delay: option.string('The wait between messages, such as 30s or 5m, or off', { maxLength: 40 }),
    for: length,
    channel: option.channel('Which one. Default: here', {
      optional: true,
      kinds: ['text', 'thread', 'voice', 'forum'],
    }),
    reason,
  },
  run: async (ctx, options) => (await begin()).slowmode(ctx, options),
})

const list = command({
  name: 'list',
  description: 'List the timers, and when each ends',
  run: async (ctx) => ctx.reply(await (await manage()).listPage(ctx, 1, pageId)),
})

const turnPage = component({
  id: 'temp.page',
  args: ['page'],
  level: 'MEDIUM',
  ephemeral: true,
  run: async (ctx, { page }) => ctx.update(await (await manage()).listPage(ctx, page, pageId)),
})

const pageId = (page: number): string => turnPage.customId({ page })

const extend = command({
  name: 'extend',
  description: 'Make a timer longer, or make what it does permanent',
  options: {
    timer,
    for: option.string(`A length to add, a new end time, or ${FOREVER}`, {
      maxLength: WHEN_CHARS,
      autocomplete: (_, typed) =>
        FOREVER.startsWith(typed.trim().toLowerCase()) ? [FOREVER, '1h', '1d', '7d'] : [typed],
    }),
  },
  run: async (ctx, options) =>
    (await manage()).extend(ctx, await timers.choose(ctx, options.timer), options.for),
})

const end = command({
  name: 'end',
  description: 'Undo it now',
  options: { timer, reason },
  run: async (ctx, options) =>
    (await manage()).end(ctx, await timers.choose(ctx, options.timer), options.reason),
})

const temp = group({
  name: 'temp',
  description: 'Bans, roles, locks and slowmode that end by themselves',
  help: "Each needs Discord's own permission for the same action.",
  level: 'MEDIUM',
  ephemeral: true,
  contexts: ['guild'],
  commands: [ban, role, lock, slowmode, list, extend, end],
})

const memberListeners = [
  onBatch(OnMemberJoin, async (ctx, events) => (await members()).joined(ctx, events), {
    name: 'rejoin',
    idle: '1s',
    window: '5s',
    outage: '2d',
  }),
  // Inline, since members change all day and nearly none has a timer: that costs one read, and no write.
  on(OnMemberUpdate, async (ctx, event) => (await members()).changed(ctx, event), { mode: 'inline' }),
]

export function setup(bot: Bot): void {
  // A malformed limit is reported now, and not when someone first sets a timer.
  mostTimers(bot.config)
  bot.addCog({
    name: 'temp',
    description: 'Temporary bans, roles, locks and slowmode',
    jobs: [Timer],
    commands: [temp],
    components: [turnPage],
    listeners: /\bguild[-_]?members\b/i.test(bot.config.get('GATEWAY_INTENTS') ?? '') ? memberListeners : [],
  })
}
