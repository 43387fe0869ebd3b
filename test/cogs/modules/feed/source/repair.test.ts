import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { rss } from '../site.ts'
import { parse } from './parse.ts'

const LINK = '<link>https://gazette.example/2</link>'
const wrapped = (n) =>
  `<title>Title ${n}</title><!-- note --><description><![CDATA[<p>Text</p>]]></description>`
const titles = (text) => parse(text).items.map(({ title }) => title)
const ALL = ['Title 3', 'Title 2', 'Title 1']

test.each([
  ['a bare <', `<description>1 < 2, <3 and a<b</description>${LINK}`, '1 < 2, <3 and a<b'],
  ['a bare &', `<description>Q&A & more</description>${LINK}`, 'Q&A & more'],
  ['raw HTML', `<description><p>One<br>two<p>Three</description>${LINK}`, 'One\ntwo\n\nThree'],
  ['raw HTML with an apostrophe', `<description><b title=it's>Hi</b></description>${LINK}`, 'Hi'],
  ['an open tag in an unknown field', `<extra>a<br>b</extra><description>Hi</description>${LINK}`, 'Hi'],
  ['an open tag between fields', `<br><description>Hi</description><hr>${LINK}`, 'Hi'],
  ['a field left open', `<description>Hi <b>you</b><br>there${LINK}`, 'Hi you\nthere'],
  ['the last field left open', `${LINK}<description>Hi`, 'Hi'],
  ['a misspelt closing tag', `<description>Hi</descripton>${LINK}`, 'Hi'],
  ['a closing tag in capitals', `<description>Hi</DESCRIPTION>${LINK}`, 'Hi'],
  ['a closing tag too many', `<description>Hi</p></description></div>${LINK}`, 'Hi'],
  [
    'an enclosure left open',
    `<enclosure url=/a.mp3 type="audio/mpeg><description>Hi</description>${LINK}`,
    'Hi',
  ],
  ['a CDATA section left open', `<description><![CDATA[<p>Hi</p></description>${LINK}`, 'Hi'],
  ['CDATA left open before more', `<description><![CDATA[Hi</description>${LINK}<x><![CDATA[y]]></x>`, 'Hi'],
  ['a comment left open', `<description>Hi<!--</description>${LINK}`, 'Hi'],
  ['the word <item>', `<description>An <item> here</description>${LINK}`, 'An <item> here'],
  [
    'items of its own',
    `<list><item><title>No</title></item></list><description>Hi</description>${LINK}`,
    'Hi',
  ],
  ['deep nesting', `${'<x>'.repeat(500)}${'</x>'.repeat(500)}<description>Hi</description>${LINK}`, 'Hi'],
])('an item with %s loses nothing, nor do its neighbours', (_name, fields, summary) => {
  const { items } = parse(rss([wrapped(3), `<title>Title 2</title>${fields}`, wrapped(1)]))
  expect(items).toMatchObject([
    { title: 'Title 3', summary: 'Text' },
    { title: 'Title 2', summary, link: 'https://gazette.example/2' },
    { title: 'Title 1', summary: 'Text' },
  ])
})

test.each([
  ['an item is left open', (text) => text.replace('</item>', '')],
  ['no item is closed', (text) => text.replaceAll('</item>', '')],
  ['an item is never opened', (text) => text.replace('</item><item>', '</item>')],
  ['the channel is left open', (text) => text.replace('</channel>', '')],
  ['the channel is closed early', (text) => text.replace('</item>', '</item></channel>')],
  ['the root is left open', (text) => text.replace('</rss>', '\n')],
  ["the feed's own title is left open", (text) => text.replace('</title>', '')],
  [
    "the feed's own text is broken",
    (text) => text.replace('<item>', '<description>a < b<br></description><item>'),
  ],
  [
    'an item is commented out',
    (text) => text.replace('<item>', '<!-- <item><title>No</title></item> --><item>'),
  ],
])('every item is read when %s', (_name, damage) => {
  const text = damage(rss([3, 2, 1]))
  expect([parse(text).title, titles(text)]).toEqual(['Gazette', ALL])
})

test('Atom is repaired too, and its XHTML keeps its meaning', () => {
  const { items } = parse(`<a:feed xmlns:a="http://www.w3.org/2005/Atom">
    <a:entry><a:title>One</a:title><a:link href="/1"><a:author><a:name>Bo</a:author>
      <a:content type="xhtml"><div><p>1 < 2<br>3 &lt; 4</div></a:content>
    <a:entry><a:title>Two</a:title></a:entry></a:feed>`)
  expect(items).toMatchObject([
    { title: 'One', link: 'https://gazette.example/1', author: 'Bo', summary: '1 < 2\n3 < 4' },
    { title: 'Two' },
  ])
})

test('whatever is written into one item, the others are read as before', async () => {
  const pieces = [
    '<',
    '>',
    '&',
    '"',
    "'",
    ' x="',
    '<b',
    '<b>',
    '</b>',
    '<title>',
    '</title>',
    '<![CDATA[',
    ']]>',
    '<!--',
    '-->',
    '<?',
    '<!DOCTYPE',
    '</item>',
    '<item>',
    'text',
  ]
  const others = (text) => parse(text).items.filter(({ title }) => /^Title [13]$/.test(title))
  const middle = `<title>Title 2</title>${LINK}<description>Hi</description>`
  const expected = others(rss([wrapped(3), wrapped(1)]))
  const check = (damage, at) => {
    const damaged = middle.slice(0, at) + damage.join('') + middle.slice(at)
    expect(others(rss([wrapped(3), damaged, wrapped(1)]))).toEqual(expected)
  }
  const damage = fc.array(fc.constantFrom(...pieces), { maxLength: 3 })
  await fc.assert(fc.property(damage, fc.nat(middle.length), check), { seed: 1, numRuns: 500 })
})
