import { expect, test } from 'vitest'
import { decode } from '../../../../../src/cogs/modules/feed/source/decode.ts'

const ascii = (text) => [...text].map((character) => character.charCodeAt(0))
const utf8 = (text) => [...new TextEncoder().encode(text)]
const hex = (text) => text.match(/../g).map((pair) => Number.parseInt(pair, 16))
const document = (body, label) =>
  new Uint8Array([
    ...ascii(`<?xml version="1.0"${label ? ` encoding="${label}"` : ''}?><t>`),
    ...body,
    ...ascii('</t>'),
  ])
const read = (bytes, contentType) => /<t>(.*)<\/t>/s.exec(decode(bytes, contentType))?.[1]

const PRIVET = hex('cff0e8e2e5f2')

test.each([
  ['windows-1252', '80209361e994', '€ “aé”'],
  ['ISO-8859-1', '4974927320e9', 'It’s é'],
  ['latin-1', '636166e9', 'café'],
  ['ISO-8859-15', '35a4', '5€'],
  ['ISO-8859-2', 'a3f364bc', 'Łódź'],
  ['cp1250', 'a3f3649f', 'Łódź'],
  ['windows-1251', 'cff0e8e2e5f2', 'Привет'],
  ['KOI8-R', 'f0d2c9d7c5d4', 'Привет'],
  ['mac_roman', '6361668e', 'café'],
  ['Shift_JIS', '93fa967b8cea', '日本語'],
  ['cp932', '93fa967b8cea', '日本語'],
  ['euc_jp', 'c6fccbdcb8ec', '日本語'],
  ['ISO-2022-JP', '1b2442467c4b5c386c1b2842', '日本語'],
  ['GB2312', 'd6d0cec4', '中文'],
  ['Big5', 'a4a4a4e5', '中文'],
  ['EUC-KR', 'c7d1b1b9', '한국'],
])('%s is read, whether the document or the server names it', (label, bytes, text) => {
  expect(read(document(hex(bytes), label), 'text/xml')).toBe(text)
  expect(read(document(hex(bytes)), `text/xml; Charset="${label}"`)).toBe(text)
})

test.each(
  [2, 4].flatMap((width) =>
    [true, false].flatMap((little) => [true, false].map((bom) => ({ width, little, bom }))),
  ),
)('a wide encoding is recognised whatever the labels say: %o', ({ width, little, bom }) => {
  const text = `${bom ? '\uFEFF' : ''}<?xml version="1.0" encoding="utf-8"?><t>é😀</t>`
  const units = width === 2 ? ascii(text.split('')) : [...text].map((character) => character.codePointAt(0))
  const view = new DataView(new ArrayBuffer(units.length * width))
  for (const [place, unit] of units.entries()) view[`setUint${width * 8}`](place * width, unit, little)
  expect(decode(new Uint8Array(view.buffer), 'text/xml; charset=utf-8')).toBe(text.replace('\uFEFF', ''))
})

test('wrong labels give way to the bytes', () => {
  expect(read(document(utf8('café'), 'ISO-8859-1'), 'text/xml; charset=ISO-8859-1')).toBe('café')
  expect(read(document(utf8('café'), 'UTF-16'))).toBe('café')
  expect(read(document(ascii('café'), 'UTF-8'))).toBe('café')
  expect(read(document(PRIVET, 'windows-1251'), 'text/xml; charset=ISO-8859-1')).toBe('Привет')
  expect(read(document(PRIVET, 'windows-1251'), 'text/xml; charset=utf-8')).toBe('Привет')
})

test('the server wins when both name a legacy encoding', () => {
  expect(read(document(PRIVET, 'KOI8-R'), 'text/xml; charset=windows-1251')).toBe('Привет')
})

test('a stray or cut character does not garble the rest', () => {
  expect(read(document([...utf8('crème brûl'), 0xe9, 0x65]))).toBe('crème brûlée')
  expect(read(document(utf8('日本語').slice(0, -1)))).toBe('日本\uFFFD')
})

test('byte-order marks go, and line ends become one kind', () => {
  expect(decode(new Uint8Array(utf8('\uFEFF\uFEFFa\r\nb\rc\r\r\nd')))).toBe('a\nb\nc\nd')
})

test('unlabelled Shift_JIS is told by its kana, and Western text is not taken for it', () => {
  expect(read(document(hex('82b182f182c982bf82cd')))).toBe('こんにちは')
  expect(read(document(hex('93636166e9859420c7e3')))).toBe('“café…” Çã')
})

test.each(['93fa967b8cea', 'c7d1b1b9', 'd6d0cec4', 'a4a4a4e5'])('unlabelled %s is refused', (bytes) => {
  expect(() => decode(document(hex(bytes)))).toThrow(/does not say which encoding/)
})

test('an encoding that cannot be known is refused, not guessed', () => {
  expect(() => decode(document(PRIVET))).toThrow(/does not say which encoding/)
  expect(() => decode(document(PRIVET, 'x-unheard-of'))).toThrow(/not supported/)
})
