import {
  type Bot,
  channelMention,
  command,
  DISCORD_LIMITS,
  DiscordError,
  group,
  type ListenerContext,
  type OnJob,
  OnJobControlled,
  OnJobFailed,
  OnJobNotice,
  onBatch,
  option,
  Permission,
  paginate,
  plainReason,
  setting,
  timestamp,
  userMention,
} from 'cogwork'
import { nameActor } from './_names.ts'
import { quote } from './_pages.ts'

const NAME = 'joblog'

export function setup(bot: Bot): void {
  bot.addCog({
    name: NAME,
    description: "Posts job failures and control actions to a moderators' channel",
    hidden: true,
    commands: [joblog],
    // In batches, so that a hundred failures at once are a few messages.
    listeners: [onBatch<OnJob>('job.*', post, { name: 'post', filter: isLogged, count: 50, window: '5s' })],
  })
}

const SUPPRESS_EMBEDS = 1 << 2
const DETAIL_CHARS = 200

/** `deleted` is set once the channel turns out to be gone. */
const destination = setting<{ channelId: string; deleted?: true }>('joblog.channel')

function isLogged(event: OnJob): boolean {
  if (!event.scope.startsWith('guild:')) return false
  // Posting its own failure would fail in the same way, for ever.
  if (event instanceof OnJobNotice) return true
  return event instanceof OnJobControlled || (event instanceof OnJobFailed && event.job.cog !== NAME)
}

/** Events carry no label or data, so no member's text reaches the channel. */
function describe(event: OnJob): string {
  const { id, type, ownerId } = event.job
  const job = `${quote(type, 80)} \`${id}\`${ownerId ? ` of ${userMention(ownerId)}` : ''}`
  const line = (text: string, detail: string | null): string =>
    `${timestamp(event.at, 'T')} ${text}${detail ? `: ${quote(plainReason(detail), DETAIL_CHARS)}` : ''}`
  if (event instanceof OnJobFailed) return line(`**Failed** ${job}`, event.data.reason)
  if (event instanceof OnJobNotice)
    return line(`**${event.data.paused ? 'Paused' : 'Problem with'}** ${job}`, event.data.problem)
  const { actor, operation, allowed, detail } = (event as OnJobControlled).data
  const action = allowed ? `**${operation}**` : `**denied** ${operation}`
  return line(`${nameActor(actor.kind, actor.id)} ${action} ${job}`, detail)
}

async function post(ctx: ListenerContext, events: OnJob[]): Promise<void> {
  const target = await ctx.settings.get(destination)
  if (!target || target.deleted) return
  try {
    for (const content of paginate(events.map(describe), DISCORD_LIMITS.contentChars)) {
      await ctx.discord.send(target.channelId, { content, flags: SUPPRESS_EMBEDS })
    }
  } catch (error) {
    // Any other failure can be put right, so it stays in /jobs to be run again.
    if (!(error instanceof DiscordError && error.kind === 'gone')) throw error
    const unchanged = (await ctx.settings.get(destination))?.channelId === target.channelId
    if (unchanged) await ctx.settings.set(destination, { ...target, deleted: true })
  }
}

const set = command({
  name: 'set',
  description: 'Post job failures and control actions to a channel',
  options: {
    channel: option.channel('Where to post. Default: here', {
      optional: true,
      kinds: ['text', 'announcement', 'thread'],
    }),
  },
  async run(ctx, { channel }) {
    const channelId = await ctx.checkPostable(channel)
    await ctx.settings.set(destination, { channelId })
    await ctx.reply(`Job failures and control actions now go to ${channelMention(channelId)}.`)
  },
})

const show = command({
  name: 'show',
  description: 'Show where the job log goes',
  async run(ctx) {
    const target = await ctx.settings.get(destination)
    if (target && !target.deleted)
      return ctx.reply(`The job log goes to ${channelMention(target.channelId)}.`)
    const why = target ? ', because its channel was deleted' : ''
    await ctx.reply(`The job log is off${why}. Turn it on with \`/joblog set\`.`)
  },
})

const off = command({
  name: 'off',
  description: 'Stop posting the job log',
  async run(ctx) {
    await ctx.settings.delete(destination)
    await ctx.reply('The job log is off. `/jobs audit` still records control actions.')
  },
})

const joblog = group({
  name: NAME,
  description: 'Log job failures and control actions in a channel',
  level: 'HIGHEST',
  defaultPermissions: Permission.ManageGuild,
  contexts: ['guild'],
  ephemeral: true,
  commands: [set, show, off],
})
