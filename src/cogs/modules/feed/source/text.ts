import { maybeHtmlToText } from './html.ts'

// Discord refuses a longer address, and one that is cut leads nowhere.
const MAX_LINK_CHARS = 2048

/** An absolute http(s) address, or nothing. */
export function resolve(link: string | undefined, base?: string): string | undefined {
  const url = link ? (base === undefined ? URL.parse(link) : URL.parse(link, base)) : null
  return url && /^https?:$/.test(url.protocol) && url.href.length <= MAX_LINK_CHARS ? url.href : undefined
}

export function line(maybeHtml: string | undefined): string {
  return oneLine(maybeHtmlToText(maybeHtml ?? ''))
}

export function oneLine(text: string): string {
  return tidy(text).replace(/\n+/g, ' ')
}

/** Drops terminal colours, control characters and the overrides that reverse text, and evens out white space. */
export function tidy(text: string): string {
  return text
    .toWellFormed()
    .replace(/\p{Cc}\[[\d;]+m|(?!\s)\p{Cc}|[\u200B\uFEFF\u202A-\u202E]/gu, '')
    .replace(/[^\S\n]+/g, ' ')
    .replace(/ ?\n ?/g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
    .normalize()
}
