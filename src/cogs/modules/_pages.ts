// What the built-in cogs' lists share.
import type { ReplyInput } from 'cogwork'

export type Reply = Exclude<ReplyInput, string>

export { quoteText as quote } from 'cogwork'

/** A page's number from a custom id, counting from 1. */
export function pageNumber(text: string): number {
  return /^[1-9]\d{0,5}$/.test(text) ? Number(text) : 1
}
