import { UserError } from 'cogwork'
import type { Item } from './item.ts'

// Scripts written without spaces, or with endings attached, have no word boundary to look for.
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}ー'
const WORD_CHARACTER = new RegExp(`^(?![${UNSPACED}])[\\p{L}\\p{N}]$`, 'u')

/** Reads `rust, web assembly, -sponsored`: words or phrases between commas, where a minus excludes. */
export function parseKeywords(text: string): string[] {
  const keywords = text
    .split(/[,;，、]/)
    .map((part) =>
      part
        .replace(/["“”]/g, '')
        .replace(/\s+/g, ' ')
        .trim()
        .replace(/^[-–−] ?/, '-'),
    )
    .filter((keyword) => keyword !== '' && keyword !== '-')
  if (keywords.length > 0) return [...new Set(keywords)]
  throw new UserError('That filter has no keyword. Give some like `release, security fix, -beta`.', {
    code: 'feed-filter',
  })
}

/** Whether an item has one of the wanted keywords, if any are wanted, and none of the excluded ones. */
export function matchesKeywords(item: Item, keywords: readonly string[]): boolean {
  if (keywords.length === 0) return true
  const text = [item.title, item.summary, item.content, ...item.categories].map(fold).join('\n')
  const wanted = keywords.filter((keyword) => !keyword.startsWith('-'))
  const excluded = keywords.filter((keyword) => keyword.startsWith('-')).map((keyword) => keyword.slice(1))
  const occurs = (keyword: string): boolean => startsAWord(fold(keyword), text)
  return (wanted.length === 0 || wanted.some(occurs)) && !excluded.some(occurs)
}

// `release` finds "released", but `ai` does not find "said".
function startsAWord(keyword: string, text: string): boolean {
  if (!WORD_CHARACTER.test(keyword.charAt(0))) return text.includes(keyword)
  for (let at = text.indexOf(keyword); at !== -1; at = text.indexOf(keyword, at + 1)) {
    if (!WORD_CHARACTER.test(text.charAt(at - 1))) return true
  }
  return false
}

function fold(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .replaceAll('’', "'")
    .replace(/\s+/g, ' ')
}
