import { decodeHTMLStrict } from 'entities/decode'
import { Tokenizer } from 'htmlparser2'

interface Visitor {
  open(name: string, attributes: ReadonlyMap<string, string>): void
  close?(name: string): void
  text?(text: string): void
}

const HIDDEN = new Set(['script', 'style', 'title', 'template', 'iframe', 'noscript'])
const PARAGRAPH = /^(p|h[1-6]|ul|ol|dl|blockquote|pre|table|figure|hr|section|article)$/
const LINE = /^(br|div|li|tr|dt|dd|figcaption)$/
const FEED_TYPE = /^(application\/(rss|atom|rdf)\+xml|application\/feed\+json)\b/
const GENERIC_TYPE = /^(application\/json|(application|text)\/xml)\s*(;|$)/

// The tokenizer, not the parser: the parser's stack of open tags takes quadratic time on deep nesting.
export function visit(html: string, visitor: Visitor): void {
  let tag = ''
  let attributes = new Map<string, string>()
  let attribute = ''
  let value = ''
  const nameAt = (start: number, end: number): string => html.slice(start, end).toLowerCase()
  const ignore = (): void => {}
  const tokenizer = new Tokenizer(
    { recognizeSelfClosing: true },
    {
      onopentagname(start, end) {
        tag = nameAt(start, end)
        attributes = new Map()
      },
      onattribname(start, end) {
        attribute = nameAt(start, end)
        value = ''
      },
      onattribdata(start, end) {
        value += html.slice(start, end)
      },
      onattribentity(point) {
        value += String.fromCodePoint(point)
      },
      onattribend: () => attributes.set(attribute, value),
      onopentagend: () => visitor.open(tag, attributes),
      onselfclosingtag() {
        visitor.open(tag, attributes)
        visitor.close?.(tag)
      },
      onclosetag: (start, end) => visitor.close?.(nameAt(start, end)),
      ontext: (start, end) => visitor.text?.(html.slice(start, end)),
      ontextentity: (point) => visitor.text?.(String.fromCodePoint(point)),
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  )
  tokenizer.write(html)
  tokenizer.end()
}

/** What a reader would see of some HTML, with its paragraphs and list items kept. */
export function htmlToText(html: string): string {
  const parts: string[] = []
  let hiddenBy: string | undefined
  let breaks = 0
  const boundary = (name: string): void => {
    breaks = Math.max(breaks, PARAGRAPH.test(name) ? 2 : LINE.test(name) ? 1 : 0)
  }
  const write = (text: string): void => {
    if (hiddenBy || (breaks > 0 && text.trim() === '')) return
    parts.push('\n'.repeat(breaks), text.replace(/\s+/g, ' '))
    breaks = 0
  }
  visit(html, {
    open(name) {
      if (HIDDEN.has(name)) hiddenBy ??= name
      boundary(name)
      if (name === 'li') write('• ')
      if (name === 'td' || name === 'th') write(' ')
    },
    close(name) {
      if (name === hiddenBy) hiddenBy = undefined
      boundary(name)
    },
    text: write,
  })
  return parts.join('')
}

/**
 * For text that may or may not be HTML, as RSS never says. Only a closing or self-contained tag makes it HTML,
 * so that a title such as `Vec<T> and the <dialog> element` keeps its words.
 */
export function maybeHtmlToText(text: string): string {
  const isHtml = /<\/[a-z][\w:-]*\s*>|<(br|hr|p)\s*\/?>|<[a-z]+\s+[a-z-]+\s*=|<!--/i.test(text)
  return isHtml ? htmlToText(text) : decodeHTMLStrict(text)
}

/** The feeds that a web page advertises, best first. */
export function advertisedFeeds(html: string, page: URL): URL[] {
  const found: { href: string; rank: number }[] = []
  let base: string | undefined
  visit(html, {
    open(name, attributes) {
      const href = attributes.get('href')?.trim()
      if (!href) return
      if (name === 'base') base ??= URL.parse(href, page.href)?.href
      if (name !== 'link') return
      const [rel = '', type = '', title = ''] = ['rel', 'type', 'title'].map((key) =>
        attributes.get(key)?.trim().toLowerCase(),
      )
      if (!/(^|\s)(alternate|feed)(\s|$)/.test(rel)) return
      const rank = FEED_TYPE.test(type) || rel === 'feed' ? 0 : GENERIC_TYPE.test(type) ? 2 : undefined
      // Blogs also advertise a feed of comments, which is seldom the one that was meant.
      if (rank !== undefined)
        found.push({ href, rank: rank + Number(/\bcomments\b/.test(`${title} ${href}`)) })
    },
  })
  return found
    .sort((a, b) => a.rank - b.rank)
    .flatMap(({ href }) => URL.parse(href.replace(/^feed:(?=https?:)/i, ''), base ?? page.href) ?? [])
}
