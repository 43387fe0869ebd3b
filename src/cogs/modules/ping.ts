import { type Bot, command } from 'cogwork'

export function setup(bot: Bot): void {
  bot.addCog({ name: 'ping', description: 'Checks that the bot is answering', commands: [ping] })
}

const ping = command({
  name: 'ping',
  description: 'Check that the bot is answering',
  installs: ['guild', 'user'],
  run: (ctx) => ctx.reply('Pong!'),
})
