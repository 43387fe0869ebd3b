// What the built-in cogs' lists share.
import { escapeMarkdown, type ReplyInput, truncate } from 'cogwork'

export type Reply = Exclude<ReplyInput, string>

/** Someone's text on one line, shown as typed. Escaping can make it twice `max` long. */
export function quote(text: string, max: number): string {
  return escapeMarkdown(truncate(text.replace(/\s+/g, ' ').trim(), max))
}

/** A page's number from a custom id, counting from 1. */
export function pageNumber(text: string): number {
  return /^[1-9]\d{0,5}$/.test(text) ? Number(text) : 1
}
