// Turns the fields of an item, as any format wrote them, into what is shown.
import { decodeHTMLStrict } from 'entities/decode'
import type { Item } from '../item.ts'
import { parseDate, parseEnglishDate } from './dates.ts'
import { htmlToText, maybeHtmlToText } from './html.ts'
import { htmlPictures, mainPicture, type Picture } from './pictures.ts'
import { line, oneLine, tidy } from './text.ts'

export interface Text {
  value: string | undefined
  /** RSS never says which it is. */
  is: 'plain' | 'html' | 'unsure'
}

/** Where there is a list, the best comes first. */
export interface Fields {
  id: string | undefined
  link: string | undefined
  /** What relative addresses start from, and whether the feed said so itself. */
  base: string
  declaresBase?: boolean
  title: Text
  summary: Text
  content: Text
  /** HTML that is searched for pictures, though its text is not used. */
  markup?: string
  categories: (string | undefined)[]
  authors: (string | undefined)[]
  pictures: Picture[]
  adult?: boolean
  dates: (string | undefined)[]
}

const READERS = { plain: (text: string) => text, html: htmlToText, unsure: maybeHtmlToText }
/** HTML that was escaped once too often has no tag of its own, and begins or ends with an escaped one. */
const ESCAPED_HTML =
  /^\s*&lt;(!--|(p|div|img|a|span|table|figure|ul|h\d|b|strong|em)(\s|&gt;))|&lt;(\/(p|div|a)|br ?\/?)&gt;\s*$/i
const TITLE_MARKUP = /<\/[a-z][\w:-]*\s*>|<br\s*\/?>|<img\s[^<>]*src\s*=\s*["']?(https?:)?\//i
const ADULT_CATEGORY = /^#?(nsfw|18\+|r-?18)$/i

export const textOf = ({ value = '', is }: Text): string => READERS[is](value)

export function toItem(fields: Fields): Item {
  const { id, link, base, declaresBase, dates } = fields
  const written = [fields.summary, fields.content]
  const meant = written.map(unescapeHtml)
  const literal = written.map((text) => tidy(textOf(text)))
  const [short, long = ''] = meant.map((text, at) =>
    text === written[at] ? literal[at] : tidy(textOf(text)),
  )
  const markup = [...meant.map(({ value, is }) => (is === 'plain' ? '' : value)), fields.markup]
  const inText = markup.flatMap((html) => htmlPictures(html ?? '', declaresBase ? base : (link ?? base)))
  const picture = mainPicture([...fields.pictures, ...inText], base)
  const title = oneLine(titleOf(fields.title))
  // A comic's only words are often those on its picture.
  const caption = oneLine(inText.find(({ url }) => url === picture)?.caption ?? '')
  const categories = fields.categories.map(line)
  const item: Item = {
    id,
    link,
    title,
    summary: short || long || (caption === title ? '' : caption),
    content: short ? long : '',
    categories,
    author: fields.authors.map(line).find(Boolean),
    image: picture,
    adult: fields.adult || categories.some((name) => ADULT_CATEGORY.test(name)) || undefined,
    publishedAt: dates.map(parseDate).find(Boolean),
  }
  const asWritten = {
    title: oneLine(textOf(fields.title)),
    summary: literal.find(Boolean) ?? '',
    publishedAt: dates.map(parseEnglishDate).find(Boolean),
  }
  const differs = Object.entries(asWritten).some(([key, value]) => item[key as keyof Item] !== value)
  return differs ? { ...item, asWritten } : item
}

function unescapeHtml(text: Text): Text {
  const { value = '', is } = text
  return is === 'plain' || value.includes('<') || !ESCAPED_HTML.test(value)
    ? text
    : { value: decodeHTMLStrict(value), is: 'html' }
}

// A title is seldom HTML, and often about it: `Why <input type="date"> fails`.
function titleOf(title: Text): string {
  const { value = '', is } = title
  return is === 'unsure' && !TITLE_MARKUP.test(value) ? decodeHTMLStrict(value) : textOf(title)
}
