import { UserError } from '../core/errors.ts'

/**
 * Why a time was refused: a word is not understood, it has two readings, no calendar has it, it has gone, it is
 * more than 100 years ahead, or its zone is unknown.
 */
export type TimeErrorReason = 'unreadable' | 'ambiguous' | 'impossible' | 'past' | 'too-far' | 'zone'

/** A time that cannot be used. The message gives the cause and an example, and is fit to show to a person. */
export class TimeError extends UserError {
  name = 'TimeError'
  /** The kind of refusal, for code that treats them differently. */
  readonly reason: TimeErrorReason
  /** The nearest phrase that is read, where there is one. The message offers it too. */
  readonly suggestion?: string

  constructor(reason: TimeErrorReason, message: string, suggestion?: string) {
    super(message, { code: 'time' })
    this.reason = reason
    if (suggestion) this.suggestion = suggestion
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
