// Cuts an XML feed into its items without parsing them, so that a fault in one cannot reach another.
import { CDATA, COMMENT, finder } from './markup.ts'

export interface Outline {
  format: 'rss' | 'rdf' | 'feed'
  /** The tags that stand around the items. They declare the namespaces. */
  root: Element
  channel: Element | undefined
  /** All that is in the root and in no item. */
  head: string
  /** Each item's text, from its opening tag up to its closing one. */
  items: string[]
}

export interface Element {
  name: string
  openingTag: string
}

interface Mark {
  start: number
  end: number
  closes: boolean
  /** The closing mark of an opening one. */
  partner?: Mark
}

const ROOT = /<!--[\s\S]*?(?:-->|$)|<(!doctype\s+html|html|head|body|(?:\w+:)?(?:rss|feed|rdf))(?=[\s>])/gi
const WRAPPER = /<(?:[!?]|\/?(?:html|head|body)\b)[^<>]*>|\s+/gi
const CHANNEL = /<((?:\w+:)?channel)(?:\s[^<>]*)?>/i
const OPENING_TAG = /<(?:"[^"<]*"|[^<>"])*>|<[^<>]*>/y

/** Returns undefined for a document that is no feed, and throws for one that is cut short. */
export function outline(text: string): Outline | undefined {
  const found = findRoot(text)
  if (!found) return undefined
  const { format, name, index } = found
  OPENING_TAG.lastIndex = index
  const openingTag = OPENING_TAG.exec(text)?.[0]
  if (!openingTag) throw new SyntaxError('The root element is malformed.')
  const rest = text.slice(index + openingTag.length)
  const end = rest.lastIndexOf(`</${name}`)
  // Half a download would otherwise parse, and its last item would be posted cut short.
  if (end < 0 && !/<\/(\w+:)?(item|entry|channel|rss|feed|rdf)\s*>$/i.test(rest.trimEnd().slice(-40)))
    throw new SyntaxError('The root element is never closed.')
  const tag = { rss: 'item', rdf: '(?:\\w+:)?item', feed: `(?:${name.slice(0, -4)})?entry` }[format]
  const { head, items } = cut(end < 0 ? rest : rest.slice(0, end), tag)
  const channel = format === 'feed' ? null : CHANNEL.exec(head)
  return {
    format,
    root: { name, openingTag },
    channel: channel ? { name: channel[1] as string, openingTag: channel[0] } : undefined,
    head: head.replace(/<\/?(\w+:)?channel(\s[^<>]*)?>/gi, ''),
    items,
  }
}

// The root element decides the format. A page that quotes a feed is a page, but one that only wraps it is not.
function findRoot(text: string): { format: Outline['format']; name: string; index: number } | undefined {
  let inPage = false
  for (const { 1: name, index } of text.matchAll(ROOT)) {
    if (name === undefined) continue
    const format = /(rss|feed|rdf)$/i.exec(name)?.[0].toLowerCase() as Outline['format'] | undefined
    if (!format) inPage = true
    else return inPage && text.slice(0, index).replace(WRAPPER, '') ? undefined : { format, name, index }
  }
  return undefined
}

function cut(text: string, tag: string): Pick<Outline, 'head' | 'items'> {
  const marks = findMarks(text, tag)
  const items: string[] = []
  let head = ''
  let done = 0
  for (const [place, mark] of marks.entries()) {
    if (mark.start < done) continue
    if (mark.closes) {
      // Its opening tag is missing.
      const name = text.slice(mark.start + 2, mark.end - 1).trim()
      if (items.length > 0) items.push(`<${name}>${text.slice(done, mark.start)}`)
      else head += text.slice(done, mark.start)
      done = mark.end
    } else {
      const end = (mark.partner ?? marks[place + 1])?.start ?? text.length
      head += text.slice(done, mark.start).trim()
      items.push(text.slice(mark.start, end))
      done = mark.partner?.end ?? end
    }
  }
  return { head: head + text.slice(done), items }
}

/** The items' tags, apart from those in CDATA sections, in comments and in the middle of a sentence. */
function findMarks(text: string, tag: string): Mark[] {
  const pattern = new RegExp(`<(?:!\\[CDATA\\[|!--|(/?)(${tag})(?:\\s[^<>]*)?>)`, 'gi')
  const [cdataEnd, cdataStart] = [finder(text, CDATA.close), finder(text, CDATA.open)]
  const [commentEnd, commentStart] = [finder(text, COMMENT.close), finder(text, COMMENT.open)]
  const itemEnd = finder(text, tag.endsWith('item') ? '</item>' : 'entry>')
  const marks: Mark[] = []
  const open: Mark[] = []
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [start, end] = [match.index, pattern.lastIndex]
    if (match[0] === COMMENT.open) {
      // One that is left open would reach to the end of some later comment.
      const close = commentEnd(end)
      const runsOn = itemEnd(end) < close && (open.length > 0 || commentStart(itemEnd(end)) < close)
      if (close < Infinity && !runsOn) pattern.lastIndex = close
    } else if (match[2] === undefined) {
      const close = cdataEnd(end)
      const runsOn = cdataStart(itemEnd(end)) < close
      if (close < Infinity && !runsOn) pattern.lastIndex = close
    } else if (match[1]) {
      const mark = { start, end, closes: true }
      const opening = open.pop()
      if (opening) opening.partner = mark
      marks.push(mark)
    } else if (!match[0].endsWith('/>') && (open.length === 0 || standsAlone(text, start, end))) {
      const mark = { start, end, closes: false }
      open.push(mark)
      marks.push(mark)
    }
  }
  return marks
}

const NEARBY_CHARS = 200

/** Whether a tag is followed by another, as an item's is and `the <item> element` is not. */
function standsAlone(text: string, start: number, end: number): boolean {
  const before = text.slice(Math.max(0, start - NEARBY_CHARS), start)
  const after = text.slice(end, end + NEARBY_CHARS)
  return /^\s*(<[^/]|$)/.test(after) || (before.trimEnd().endsWith('>') && /^\s*</.test(after))
}
