import { openFeed } from '../../../../../src/cogs/modules/feed/source/parse.ts'

/** A whole feed, or undefined for any other document. */
export function parse(text) {
  const document = openFeed(text, new URL('https://gazette.example/feed'))
  return document?.parse(document.entries)
}
