// Failures, as they are put to people who do not run the bot.

import type { DiscordErrorKind } from '../../discord/errors.ts'
import { quoteText } from '../../discord/quote.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import type { Notice } from './rights-fields.ts'

const ROUTE = String.raw`(?:GET|POST|PUT|PATCH|DELETE) /[^\s,)]*[^\s,.:)]`
const REWORDINGS: [RegExp, string][] = [
  [
    new RegExp(String.raw`Discord answered (?:5\d\d|408|429) to ${ROUTE}[^.]*`, 'g'),
    'Discord was not answering',
  ],
  [new RegExp(String.raw`Discord answered \d+ to ${ROUTE}(?:: \d{3}(?=:))?`, 'g'), 'Discord refused'],
  [new RegExp(`^${ROUTE}`), 'A request'],
  [new RegExp(ROUTE, 'g'), 'a request'],
  [/answered HTTP \d+:/g, 'answered that'],
  [/(?<=The database did not answer):.*/gs, '.'],
]

/** A job's `reason`, or an error's message, without routes and status codes. */
export function plainReason(reason: string): string {
  return REWORDINGS.reduce((text, [raw, plain]) => text.replace(raw, plain), reason)
}

const OPERATOR = 'If it happens again, tell whoever runs the bot.'
const OUTAGE = { problem: 'Discord was not answering the bot.', remedy: 'It may be over by now.' }

const BY_KIND: Partial<Record<DiscordErrorKind, Notice>> = {
  gone: { problem: 'A channel, message, role or member that it needs no longer exists.' },
  forbidden: {
    problem: 'The bot lacks a permission that it needs.',
    remedy: 'A server manager can grant it.',
  },
  'cannot-dm': { problem: 'A direct message was refused.', remedy: 'Privacy Settings can allow them.' },
  archived: { problem: 'Its thread is archived.', remedy: 'Reopen the thread.' },
  unauthorized: { problem: 'Discord did not let the bot in.', remedy: 'Tell whoever runs the bot.' },
  'rate-limited': OUTAGE,
  unavailable: OUTAGE,
}

/** Only these are written for people. Any other message may name settings, queries or code. */
const WORDED = ['UserError', 'JobError', 'PermanentError']

export function explainError(error: StoredError | null): Notice {
  if (error?.base === 'DiscordError') {
    const known = BY_KIND[error.fields.kind as DiscordErrorKind]
    return known ?? { problem: 'Discord refused what the bot sent.', remedy: OPERATOR }
  }
  if (error && WORDED.includes(error.base ?? ''))
    return { problem: quoteText(plainReason(error.message), 300) }
  return { problem: 'Something went wrong in the bot.', remedy: OPERATOR }
}
