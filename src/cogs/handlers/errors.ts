import {
  type Bot,
  CogworkError,
  DISCORD_LIMITS,
  type DiscordErrorKind,
  type Failure,
  truncate,
  UserError,
} from 'cogwork'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'errors',
    description: 'Tells people what went wrong with a command',
    hidden: true,
    onError: (ctx, failure) => ctx.reply(explain(failure)),
  })
}

type KnownCode =
  `discord-${DiscordErrorKind}` | 'config' | 'storage' | 'plan-spent' | 'timeout' | 'wait-timeout'

const TOO_SLOW = 'That took too long. It may still have happened, so check before you try again.'

/** By error code. An error's own message is for the log: it can name settings, queries and routes. */
const EXPLANATIONS: { [Code in KnownCode]?: string } = {
  'discord-gone': 'The channel, message or member that this needs no longer exists.',
  'discord-forbidden': 'The bot lacks a permission that this needs. A server manager can grant it.',
  'discord-cannot-dm': 'The bot could not send a direct message. They may be turned off in Privacy Settings.',
  'discord-archived': 'That thread is archived. Reopen it and try again.',
  'discord-rate-limited': 'Discord is asking the bot to slow down. Try again in a minute.',
  'discord-unavailable': 'Discord is not answering the bot. Try again in a minute.',
  'discord-unauthorized': 'The bot cannot post at the moment. Its operator has to renew its token.',
  config: 'This is not set up correctly. Tell whoever runs the bot.',
  storage: 'The bot cannot reach its database. Try again in a minute.',
  'plan-spent': 'The bot has used up what its free plan allows today. Try again after midnight UTC.',
  timeout: TOO_SLOW,
  'wait-timeout': TOO_SLOW,
}

function explain({ error, reference }: Failure): string {
  if (error instanceof UserError) {
    return truncate(error.message.trim() || 'That is not possible here.', DISCORD_LIMITS.contentChars)
  }
  const known = error instanceof CogworkError ? EXPLANATIONS[error.code as KnownCode] : undefined
  return `${known ?? 'Something went wrong.'} Reference: \`${reference}\``
}
