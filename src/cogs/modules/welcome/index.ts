import { type Bot, ConfigError } from 'cogwork'
import { welcomeCommand } from './command.ts'
import { greeter } from './greeter.ts'
import { readLimits } from './limits.ts'
import { newcomerStorage } from './newcomers.ts'

export function setup(bot: Bot): void {
  const intents = bot.config.get('GATEWAY_INTENTS') ?? ''
  if (!/\bguild[-_]?members\b/i.test(intents)) {
    throw new ConfigError(
      'GATEWAY_INTENTS',
      'Add GUILD_MEMBERS to GATEWAY_INTENTS: /welcome has to see who joins.',
    )
  }
  const limits = readLimits(bot.config)
  bot.addCog({
    name: 'welcome',
    description: 'Greets new members, a wave of them in one message',
    commands: [welcomeCommand(limits)],
    listeners: [greeter(limits)],
    ...newcomerStorage,
  })
}
