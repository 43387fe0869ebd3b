import { FeedError } from '../feed-error.ts'

const HEAD_BYTES = 2048
const CHARSET = /charset\s*=\s*["']?\s*([\w:.-]+)/i
const XML_ENCODING = /<\?xml[^>]*?encoding\s*=\s*["']\s*([\w:.-]+)/i
// What servers claim when nobody configured them. Latin-1 and ASCII are labels of it.
const WESTERN = 'windows-1252'
// Names that Windows, Java and Python write, which the Encoding Standard lacks.
const ALIASES: Readonly<Record<string, string>> = {
  ansi: WESTERN,
  'latin-1': WESTERN,
  cp874: 'windows-874',
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  cp950: 'big5',
  macroman: 'macintosh',
  'mac-roman': 'macintosh',
}

/**
 * Turns a document into text with `\n` line ends. Labels are often wrong, so the bytes speak first: a byte-order
 * mark, the zeros of a wide encoding, or valid UTF-8, which legacy text almost never is by chance.
 */
export function decode(bytes: Uint8Array, contentType = ''): string {
  const text = decodeWide(bytes) ?? decodeNarrow(bytes, contentType)
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n?/g, '\n')
}

function decodeWide(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes
  const markedLittle = a === 0xff && b === 0xfe
  if (a === 0 && b === 0) return decodeUtf32(bytes, false)
  if ((markedLittle || b === 0) && c === 0 && d === 0) return decodeUtf32(bytes, true)
  if (markedLittle || b === 0) return new TextDecoder('utf-16le').decode(bytes)
  if ((a === 0xfe && b === 0xff) || a === 0) return new TextDecoder('utf-16be').decode(bytes)
  return undefined
}

// TextDecoder has no UTF-32.
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  return Array.from({ length: bytes.byteLength >> 2 }, (_, index) => {
    const point = view.getUint32(index * 4, littleEndian)
    return String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd)
  }).join('')
}

function decodeNarrow(bytes: Uint8Array, contentType: string): string {
  const utf8 = new TextDecoder().decode(bytes)
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return utf8
  const head = utf8.slice(0, HEAD_BYTES)
  const declared = XML_ENCODING.exec(head) ?? CHARSET.exec(/<meta[^>]+charset[^>]*/i.exec(head)?.[0] ?? '')
  const labels = [CHARSET.exec(contentType)?.[1], declared?.[1]].filter((label) => label !== undefined)
  const encodings = labels.map(encodingOf)
  // The one legacy encoding that is also valid UTF-8.
  if (encodings.includes('iso-2022-jp') && utf8.includes('\x1b'))
    return new TextDecoder('iso-2022-jp').decode(bytes)
  if (!utf8.includes('\uFFFD') || isUtf8(bytes)) return utf8

  const legacy = encodings.filter((encoding) => encoding && !encoding.startsWith('utf-'))
  const specific = legacy.find((encoding) => encoding !== WESTERN)
  if (specific) return new TextDecoder(specific).decode(bytes)
  const japanese = decodeJapanese(bytes)
  if (japanese) return japanese
  const western = new TextDecoder(WESTERN).decode(bytes)
  if (isMostlyUtf8(utf8)) return decodeMixed(bytes, western)
  if (legacy.length === 0 && encodings.includes(undefined)) {
    throw new FeedError(
      'feed-encoding',
      'The feed names a character encoding that is not supported. UTF-8 is.',
    )
  }
  if (legacy.length === 0 && !looksWestern(western)) {
    throw new FeedError('feed-encoding', 'The feed is not UTF-8 and does not say which encoding it has.')
  }
  return western
}

// Of the legacy encodings only Shift_JIS shows itself: no other one's text has kana when it is read this way.
function decodeJapanese(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder('shift_jis').decode(bytes)
  const foreign = text.replace(/\p{ASCII}+/gu, '')
  const kana = foreign.replace(/[^ぁ-ヶ]+/g, '').length
  return kana >= Math.max(2, foreign.length / 10) && !text.includes('\uFFFD') ? text : undefined
}

// Western words rarely have four accented letters in a row, or one beside a sign such as ‰ or ±.
// Cyrillic, Greek, Chinese or Korean read this way is full of both.
function looksWestern(text: string): boolean {
  if (/[À-ÿ]{4}|[¡-ÿ]{6}/.test(text)) return false
  // The second byte of a Japanese or Chinese character may be an ASCII sign.
  const runs = text.match(/[^\p{ASCII}\u00a0]+[{}\\^`]?/gu) ?? []
  const odd = runs.filter(
    (run) => run.length > 1 && /[{}\\^`\p{Cc}ƒ†‡ˆ‰˜‚¤¦¨¬¯¸¹¶±÷]|\p{L}[¼½¾]|[Œœ]$/u.test(run),
  )
  return odd.length * 4 <= runs.length
}

function encodingOf(label: string): string | undefined {
  const name = label.toLowerCase()
  const dashed = name.replaceAll('_', '-')
  for (const spelling of [name, ALIASES[dashed] ?? dashed, name.replace(/^(cp|win)-?/, 'windows-')]) {
    try {
      return new TextDecoder(spelling).encoding
    } catch {
      // Not a label: try the next spelling.
    }
  }
  return undefined
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true, ignoreBOM: false }).decode(bytes)
    return true
  } catch {
    return false
  }
}

// A pasted legacy letter, or a summary cut inside a character, must not garble the rest of a UTF-8 feed.
function decodeMixed(bytes: Uint8Array, western: string): string {
  const decoder = new TextDecoder()
  // `western` has one character for each byte, so its offsets are theirs.
  return western.replace(/\P{ASCII}+/gu, (run: string, at: number) => {
    const text = decoder.decode(bytes.subarray(at, at + run.length))
    return /^\uFFFD+$/.test(text) ? run : text
  })
}

function isMostlyUtf8(text: string): boolean {
  let balance = 0
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index)
    if (unit > 0x7f) balance += unit === 0xfffd ? -1 : 1
  }
  return balance >= 0
}
