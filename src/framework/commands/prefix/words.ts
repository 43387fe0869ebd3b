// Splits a typed message into a command's name and its words.

/** One word or quoted phrase, with its place in the text. */
export interface Word {
  text: string
  start: number
  end: number
  quoted: boolean
  /** The option named just before it, as in `when:10m`. */
  label?: string
}

/** Phone keyboards turn straight quotes into any of these. */
const CLOSERS: Readonly<Record<string, string>> = {
  '"': '"”',
  '“': '”"',
  '„': '“”',
  '«': '»',
  "'": "'’",
  '‘': "’'",
}

/** What follows the prefix, or a mention of the bot. Undefined if the message starts with neither. */
export function afterPrefix(content: string, prefix: string, botId: string): string | undefined {
  const text = content.trimStart()
  const marker = [`<@${botId}>`, `<@!${botId}>`, prefix].find(
    (start) => text.slice(0, start.length).toLowerCase() === start.toLowerCase(),
  )
  if (marker === undefined) return undefined
  const rest = text.slice(marker.length)
  // With the prefix `s`, the word "shelp" is not a command.
  return /[\p{L}\p{N}]$/u.test(marker) && !/^\s/.test(rest) ? undefined : rest.trim()
}

/** The first word in lower case, and the rest. */
export function shift(text: string): [word: string, rest: string] {
  const word = /^\S*/.exec(text)?.[0] ?? ''
  return [word.toLowerCase(), text.slice(word.length).trimStart()]
}

/** Only `labels` count before a colon, so `17:30` and `https://…` stay whole. */
export function splitWords(text: string, labels: readonly string[]): Word[] {
  const words: Word[] = []
  const labelAt = (at: number): string | undefined =>
    labels.find((name) => text.slice(at, at + name.length + 1).toLowerCase() === `${name}:`)
  const search = (pattern: RegExp, from: number): number => {
    const found = text.slice(from).search(pattern)
    return found < 0 ? text.length : from + found
  }
  for (let start = search(/\S/, 0); start < text.length; ) {
    const label = labelAt(start)
    if (label) start = search(/\S/, start + label.length + 1)
    const end = label && labelAt(start) ? start : search(/\s/, start)
    const word = readQuoted(text, start) ?? { text: text.slice(start, end), start, end, quoted: false }
    words.push({ ...word, label })
    start = search(/\S/, word.end)
  }
  return words
}

/** A quote closes only at the end of a word, so apostrophes need no escape. */
function readQuoted(text: string, start: number): Word | undefined {
  const closers = CLOSERS[text.charAt(start)]
  if (!closers) return undefined
  let value = ''
  for (let at = start + 1; at < text.length; at++) {
    const next = text.charAt(at + 1)
    if (text[at] === '\\' && next && `${closers}\\`.includes(next)) value += text[++at]
    else if (closers.includes(text.charAt(at)) && !next.trim())
      return { text: value, start, end: at + 1, quoted: true }
    else value += text[at]
  }
  return undefined
}

/** Whether the word opens a double quote that nothing closes. */
export function isUnclosed(word: Word, text: string): boolean {
  return !word.quoted && /^["“„]/.test(word.text) && !/["“”]/.test(text.slice(word.start + 1))
}
