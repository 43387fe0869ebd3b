// Makes the inside of an item well-formed. What is well-formed already keeps its meaning.
import { CDATA, COMMENT, finder } from './markup.ts'

interface Tag {
  name: string
  attributes: string
  kind: 'open' | 'close' | 'empty'
  /** As it was written. */
  text: string
  partner?: Tag
}

const NAME = '[\\p{L}_][\\p{L}\\p{N}_:.-]*'
const VALUE = `"(?:[^"<]|<(?![a-zA-Z/]))*"|'(?:[^'<]|<(?![a-zA-Z/]))*'`
const ATTRIBUTES = `(?:\\s+${NAME}\\s*=\\s*(?:${VALUE}))*\\s*`
const TAG = new RegExp(`<(/?)(${NAME})(?:(${ATTRIBUTES})(/?)|(\\s[^<>]*))>`, 'uy')
const LOOSE_ATTRIBUTE = /([\w:.-]+)(?:\s*=\s*(?:"([^"]*)"?|'([^']*)'?|(\S+)))?/g
/** What an item is made of. Any other tag without a prefix is taken for HTML. */
const FIELD =
  /:|^(title|link|description|author|category|comments|enclosure|guid|pubdate|id|summary|content|published|updated|name|email|uri)$/i
const GROUP = /(^|:)(author|contributor|group)$/i
// The XML parser refuses deeper nesting.
const MAX_DEPTH = 60

const asText = (markup: string): string => markup.replaceAll('<', '&lt;')

/** Closes the fields that were left open, and turns each `<` that begins no element into text. */
export function repair(xml: string): string {
  const tokens = tokenize(xml)
  pairTags(tokens)
  const parents: Tag[] = []
  let unclosed: { tag: Tag; depth: number } | undefined
  let xhtml: Tag | undefined
  let out = ''
  const endField = (): void => {
    if (unclosed?.depth !== parents.length) return
    out += `</${unclosed.tag.name}>`
    unclosed = undefined
  }
  for (const token of tokens) {
    if (typeof token === 'string') {
      out += token
      continue
    }
    const { name, attributes, kind, partner, text } = token
    const parent = parents.at(-1)
    const amongFields = !parent || GROUP.test(parent.name)
    if (kind === 'close' && partner) {
      endField()
      if (parents.length <= MAX_DEPTH) out += `</${partner.name}>`
      if (parents.pop() === xhtml) xhtml = undefined
    } else if (kind === 'close') {
      // Among fields it is a misspelt closing tag.
      if (!amongFields && !xhtml) out += asText(text)
    } else {
      if (FIELD.test(name)) endField()
      if (partner && !xhtml && attributes.includes('xhtml')) xhtml = token
      if (partner) parents.push(token)
      if (parents.length > MAX_DEPTH) continue
      if (partner) out += `<${name}${attributes}>`
      else if (kind === 'empty' || xhtml) out += `<${name}${attributes}/>`
      else if (amongFields && !unclosed && FIELD.test(name)) {
        unclosed = { tag: token, depth: parents.length }
        out += `<${name}${attributes}>`
      } else out += name.includes(':') && attributes ? `<${name}${attributes}/>` : asText(text)
    }
  }
  endField()
  return out
}

/** Tags, and between them text that is fit to be written out. */
function tokenize(xml: string): (Tag | string)[] {
  const [cdataEnd, commentEnd] = [finder(xml, CDATA.close), finder(xml, COMMENT.close)]
  const cdataStart = finder(xml, CDATA.open)
  let field = ''
  const tokens: (Tag | string)[] = []
  let at = 0
  const takeUpTo = (end: number): void => {
    if (end > at) tokens.push(xml.slice(at, end))
    at = end
  }
  for (let next = xml.indexOf('<'); next !== -1; next = xml.indexOf('<', at)) {
    takeUpTo(next)
    TAG.lastIndex = at
    const match = TAG.exec(xml)
    if (match) {
      tokens.push(tagOf(match))
      field = match[2] as string
      at = TAG.lastIndex
    } else if (xml.startsWith(CDATA.open, at)) {
      // One that is left open would reach to the end of the next field's.
      const following = cdataStart(at + 1)
      const runsOn = following < cdataEnd(at) && xml.slice(at, following).includes(`</${field}>`)
      if (cdataEnd(at) < Infinity && !runsOn) takeUpTo(cdataEnd(at) + CDATA.close.length)
      else at += CDATA.open.length
    } else if (xml.startsWith(COMMENT.open, at)) {
      at = commentEnd(at) < Infinity ? commentEnd(at) + COMMENT.close.length : at + COMMENT.open.length
    } else {
      tokens.push('&lt;')
      at++
    }
  }
  takeUpTo(xml.length)
  return tokens
}

function tagOf([text, closes, name = '', strict, slash, loose = '']: RegExpExecArray): Tag {
  const kind = closes ? 'close' : slash || loose.endsWith('/') ? 'empty' : 'open'
  return {
    name,
    kind,
    text,
    attributes: strict === undefined ? quoted(loose.replace(/\/$/, '')) : asText(strict),
  }
}

function quoted(attributes: string): string {
  return [...attributes.matchAll(LOOSE_ATTRIBUTE)]
    .map(
      ([, name, double, single, bare]) =>
        ` ${name}="${(double ?? single ?? bare ?? '').replaceAll('"', '&quot;')}"`,
    )
    .join('')
}

/** Gives each closing tag the nearest opening one of its name. Those in between stay without a partner. */
function pairTags(tokens: readonly (Tag | string)[]): void {
  const stack: Tag[] = []
  const counts = new Map<string, number>()
  const count = ({ name }: Tag, by: number): number => {
    const total = (counts.get(name.toLowerCase()) ?? 0) + by
    counts.set(name.toLowerCase(), total)
    return total
  }
  for (const tag of tokens) {
    if (typeof tag === 'string' || tag.kind === 'empty') continue
    if (tag.kind === 'open') {
      stack.push(tag)
      count(tag, 1)
    } else {
      for (const before = count(tag, 0); before > 0 && count(tag, 0) === before; ) {
        tag.partner = stack.pop() as Tag
        count(tag.partner, -1)
      }
      if (tag.partner) tag.partner.partner = tag
    }
  }
}
