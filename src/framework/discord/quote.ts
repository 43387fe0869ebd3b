import { escapeMarkdown, truncate } from './format.ts'

/** A link, a custom emoji, a mention or a timestamp. Escaping or cutting one would break it. */
const WHOLE = /(<?https?:\/\/[^\s<>`*|]+>?|<(?:a?:\w{1,32}:|#|@[!&]?)\d{1,20}>|<t:-?\d{1,13}(?::[tTdDfFR])?>)/

/**
 * Someone's text on one line, cut to about `max` characters and shown as typed. Links, custom emoji and mentions stay
 * whole, or are left out whole. The result is at most twice `max` long.
 */
export function quoteText(text: string, max: number): string {
  let quoted = ''
  let left = max
  for (const [index, part] of text.replace(/\s+/g, ' ').trim().split(WHOLE).entries()) {
    const whole = index % 2 === 1
    if (whole && (left <= 0 || quoted.length + part.length >= 2 * max)) return `${quoted}…`
    if (!whole && part.length > Math.max(left, 0))
      return quoted + escapeMarkdown(truncate(part, Math.max(left, 1)))
    quoted += whole ? part : escapeMarkdown(part)
    left -= part.length
  }
  return quoted
}
