import { expect, test } from 'vitest'
import { rss } from '../site.ts'
import { parse } from './parse.ts'

const itemOf = (fields) =>
  parse(rss([`<title>A</title><link>https://site.example/posts/a</link>${fields}`])).items[0]
const html = (text) => `<description><![CDATA[${text}]]></description>`
const MAIN = 'https://site.example/main.jpg'

test.each([
  ['in the summary', html('<p>Hi <img src="/main.jpg"></p>')],
  ['in the article', `${html('Hi')}<content:encoded><![CDATA[<img src="../main.jpg">]]></content:encoded>`],
  ['that loads late', html('<img src="data:image/gif;base64,R0" data-src="/main.jpg">')],
  ['with only a srcset', html('<img srcset="/small.jpg 300w, /main.jpg 900w">')],
  ["on a video's cover", html('<video poster="/main.jpg" src="/a.mp4"></video>')],
  ['in HTML that is escaped twice', '<description>&amp;lt;img src="/main.jpg"&amp;gt;</description>'],
  ['in untyped media', `<media:content url="${MAIN}"/>`],
  ['in an untyped enclosure', `<enclosure url="${MAIN}"/>`],
  [
    'in its largest size',
    `<media:content url="/s.jpg" width="240"/><media:content url="${MAIN}" width="900"/>`,
  ],
  ['beside its thumbnail', `<media:thumbnail url="/s.jpg"/><media:content url="${MAIN}" medium="image"/>`],
  [
    'beside a small thumbnail',
    `<media:thumbnail url="/s.jpg" width="72" height="72"/>${html('<img src="/main.jpg">')}`,
  ],
  ["inside a video's entry", `<media:content url="/a.mp4"><media:thumbnail url="${MAIN}"/></media:content>`],
  [
    'after an avatar',
    `<media:content url="https://0.gravatar.com/avatar/1" medium="image"/>${html('<img src="/main.jpg">')}`,
  ],
  ['after a counter', html('<img src="/c.gif" width="1" height="1"><img src="/main.jpg">')],
  ['of an episode', `<enclosure url="/a.mp3" type="audio/mpeg"/><itunes:image href="${MAIN}"/>`],
])('a picture %s is found', (_name, fields) => {
  expect(itemOf(fields).image).toBe(MAIN)
})

test.each([
  html('<img src="/a.gif" height="1">'),
  html('<img src="/a.gif" style="width: 1px; height: 1px">'),
  html('<img src="/a.gif" style="display:none">'),
  html('<img src="/a.png" class="wp-smiley">'),
  html('<img src="https://feeds.example/~r/Gazette/~4/abc">'),
  html('<img src="https://pixel.site.example/b.gif?post=1">'),
  html('<img src="/tracking/pixel.gif?post=1">'),
  html('<img src="/drawing.svg">'),
  '<media:content url="/a.mp3"/>',
  '<media:content url="https://video.example/embed/1"/>',
  '<media:thumbnail url="/face.png" width="30" height="30"/>',
])('%s is no picture', (fields) => {
  expect(itemOf(fields).image).toBeUndefined()
})

test.each(['/google-pixel.png', '/kitchen-counter.png', '/photo_1x1.jpg'])('%s is no counter', (path) => {
  expect(itemOf(html(`<img src="${path}">`)).image).toBe(`https://site.example${path}`)
})

test('a comic without text has the words on its picture', () => {
  expect(itemOf(html('<img src="/1.png" title="The joke" alt="A cat">')).summary).toBe('The joke')
})

test('Atom and JSON have pictures in their HTML too', () => {
  const atom = `<feed><entry xml:base="https://site.example/"><content type="xhtml"><div><img src="main.jpg"/></div></content></entry></feed>`
  const json = { version: '1.1', items: [{ content_text: 'Hi', content_html: `<img src="${MAIN}">` }] }
  for (const text of [atom, JSON.stringify(json)]) expect(parse(text).items).toMatchObject([{ image: MAIN }])
})

test.each([
  ['<media:rating scheme="urn:simple">adult</media:rating>', true],
  [
    '<media:group><media:content url="/a.jpg"><media:rating>Adult</media:rating></media:content></media:group>',
    true,
  ],
  ['<media:adult>true</media:adult>', true],
  ['<itunes:explicit>yes</itunes:explicit>', true],
  ['<media:rating>nonadult</media:rating><itunes:explicit>true</itunes:explicit>', true],
  ['<category>NSFW</category>', true],
  ['<category>Adult education</category><media:rating>nonadult</media:rating>', undefined],
])('%s is for adults: %s', (fields, adult) => {
  expect(itemOf(fields).adult).toBe(adult)
})

test("a feed's rating holds for the items that have none", () => {
  const text = rss([2, '<title>A</title><media:rating>nonadult</media:rating>'])
  const { items } = parse(text.replace('<item>', '<media:rating>adult</media:rating><item>'))
  expect(items.map(({ adult }) => adult)).toEqual([true, undefined])
})
