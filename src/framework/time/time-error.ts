import { UserError } from '../core/errors.ts'

export type TimeErrorReason = 'unreadable' | 'ambiguous' | 'impossible' | 'past' | 'too-far' | 'zone'

/** A time that cannot be used. The message gives the cause and an example, and is fit to show to a person. */
export class TimeError extends UserError {
  name = 'TimeError'
  readonly reason: TimeErrorReason

  constructor(reason: TimeErrorReason, message: string) {
    super(message, { code: 'time' })
    this.reason = reason
  }
}

/** A person's words, shortened and made safe to repeat in a message. */
export function quote(text: string): string {
  const letters = [
    ...text
      .slice(0, 100)
      .toWellFormed()
      .replace(/[`\p{C}]/gu, ' '),
  ]
  return `\`${letters.slice(0, 40).join('').trim() || ' '}${letters.length > 40 ? '…' : ''}\``
}
