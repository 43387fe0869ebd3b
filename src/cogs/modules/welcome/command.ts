import {
  type AnyCommand,
  type CommandContext,
  channelMention,
  command,
  group,
  option,
  timestamp,
} from 'cogwork'
import { compose, failureSetting, type Greeting, greetingSetting } from './greeting.ts'
import type { WelcomeLimits } from './limits.ts'
import { DEFAULT_TEXT, readTemplate } from './template.ts'

const OFF = 'New members are not greeted here. Turn it on with `/welcome set`.'

export function welcomeCommand(limits: WelcomeLimits): AnyCommand {
  async function describe(ctx: CommandContext, { channelId, text, ping }: Greeting): Promise<string> {
    const example = await compose(ctx.discord, ctx.guildId ?? '', text, [ctx.user.id])
    return (
      `New members are greeted in ${channelMention(channelId)}, ${ping ? 'with' : 'without'} a ping. ` +
      `Those who join within ${limits.quietSeconds} seconds of each other share one message:\n>>> ${example}`
    )
  }

  const set = command({
    name: 'set',
    description: 'Greet new members, or change how. What you leave out stays as it is',
    options: {
      channel: option.channel('Where to greet them. At first, this channel', {
        optional: true,
        kinds: ['text', 'announcement', 'thread'],
      }),
      text: option.string('What to say. {members} names them, {server} this server, and \\n starts a line', {
        optional: true,
      }),
      ping: option.boolean('Whether the new members are notified. At first, yes', { optional: true }),
    },
    async run(ctx, { channel, text, ping }) {
      const template = text === undefined ? undefined : readTemplate(text, limits.textChars)
      const before = await ctx.settings.get(greetingSetting)
      // Whoever changes the greeting must be able to post it, so a channel elsewhere has to be named again.
      if (!channel && before && before.channelId !== ctx.channelId) {
        return ctx.reply(
          `The greeting's channel is ${channelMention(before.channelId)}. Use this there, or give \`channel\`.`,
        )
      }
      const greeting: Greeting = {
        format: 1,
        enabled: true,
        channelId: await ctx.checkPostable(channel),
        text: template ?? before?.text ?? DEFAULT_TEXT,
        ping: ping ?? before?.ping ?? true,
      }
      const description = await describe(ctx, greeting)
      await ctx.settings.set(greetingSetting, greeting)
      await ctx.settings.delete(failureSetting)
      await ctx.reply(description)
    },
  })

  const show = command({
    name: 'show',
    description: 'Show the greeting, and whether the last one was posted',
    async run(ctx) {
      const greeting = await ctx.settings.get(greetingSetting)
      if (!greeting?.enabled) return ctx.reply(OFF)
      const failure = await ctx.settings.get(failureSetting)
      const warning = failure
        ? `⚠️ The greeting for ${channelMention(failure.channelId)} failed ${timestamp(failure.at, 'R')}: ${failure.reason}.\n`
        : ''
      await ctx.reply(warning + (await describe(ctx, greeting)))
    },
  })

  const off = command({
    name: 'off',
    description: 'Stop greeting new members. The text is kept',
    async run(ctx) {
      const greeting = await ctx.settings.get(greetingSetting)
      if (greeting) await ctx.settings.set(greetingSetting, { ...greeting, enabled: false })
      await ctx.reply(OFF)
    },
  })

  return group({
    name: 'welcome',
    description: 'Greet new members',
    level: 'HIGH',
    ephemeral: true,
    commands: [set, show, off],
  })
}
