import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { FeedError } from '../../../../../src/cogs/modules/feed/feed-error.ts'
import { fingerprint, pack } from '../../../../../src/cogs/modules/feed/fingerprint.ts'
import { parseDate } from '../../../../../src/cogs/modules/feed/source/dates.ts'
import { advertisedFeeds, htmlToText } from '../../../../../src/cogs/modules/feed/source/html.ts'
import { SAMPLES, sample } from '../site.ts'
import { parse } from './parse.ts'

const rss = (item) => `<rss version="2.0"><channel><title>T</title><item>${item}</item></channel></rss>`

test.each(SAMPLES)('%s gives the same items as the other formats', (name) => {
  expect(parse(sample(name))).toEqual({
    title: 'Café Gazette',
    items: [
      {
        id: 'gazette-2',
        link: 'https://gazette.example/posts/creme?from=feed&page=1',
        title: 'Crème brûlée for €5 & less',
        summary: 'It’s “très bon”, says the chef.\n\n• Cream\n• Sugar',
        content: '',
        categories: ['Desserts'],
        author: 'Zoë Müller',
        image: 'https://gazette.example/pictures/creme.jpg',
        publishedAt: Date.parse('2026-12-20T09:30:00Z'),
      },
      {
        link: 'https://gazette.example/posts/vec',
        title: 'Vec<T> and the <dialog> element',
        summary: 'First line.\nSecond line – no markup.',
        content: '',
        categories: [],
      },
    ],
  })
})

test('RSS 1.0 is read', () => {
  const feed =
    parse(`<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"
    xmlns:dc="http://purl.org/dc/elements/1.1/"><channel><title>Old</title></channel>
    <item rdf:about="https://gazette.example/1"><title>One</title><dc:date>2026-12-01</dc:date></item></rdf:RDF>`)
  expect(feed.items).toMatchObject([
    { title: 'One', link: 'https://gazette.example/1', publishedAt: Date.UTC(2026, 11) },
  ])
})

test.each([
  ['<title>AT&T &amp; co&#8217;s &nbsp; news</title>', { title: 'AT&T & co’s news' }],
  ['<title><![CDATA[Tom &amp; <em>Jerry</em>]]></title>', { title: 'Tom & Jerry' }],
  ['<title>1 &lt; 2 &gt; 0</title>', { title: '1 < 2 > 0' }],
  ['<title>Two\n   lines\u0007\u202E</title>', { title: 'Two lines' }],
  ['<title>\u001b[32mBuild passed\u001b[0m</title>', { title: 'Build passed' }],
  ['<title>2026</title><guid>007</guid>', { title: '2026', id: '007', link: undefined }],
  ['<title>A</title><guid>https://gazette.example/a</guid>', { link: 'https://gazette.example/a' }],
  ['<title>A</title><guid isPermaLink="false">https://gazette.example/a</guid>', { link: undefined }],
  ['<title>A</title><link>javascript:alert(1)</link>', { link: undefined }],
  ['<title>A</title><link>\n //cdn.example/a b </link>', { link: 'https://cdn.example/a%20b' }],
  [`<title>A</title><link>/${'a'.repeat(2048)}</link>`, { link: undefined }],
  ['<title>A</title><enclosure url="/1.mp3" type="audio/mpeg"/>', { link: 'https://gazette.example/1.mp3' }],
  ['<title>The &lt;a href="x"&gt; tag</title>', { title: 'The <a href="x"> tag' }],
  ['<title>A</title><itunes:author>Bo Lind</itunes:author>', { author: 'Bo Lind' }],
  [
    '<description>&amp;lt;p&amp;gt;Fish &amp;amp;amp; chips&amp;lt;/p&amp;gt;</description>',
    { summary: 'Fish & chips' },
  ],
  ['<description><![CDATA[&lt;p&gt;Hello&lt;/p&gt;]]></description>', { summary: 'Hello' }],
  [
    '<description>Write &amp;lt;p&amp;gt;hi&amp;lt;/p&amp;gt; there</description>',
    { summary: 'Write <p>hi</p> there' },
  ],
  ['<description>Only a <b>note</b></description>', { title: '', summary: 'Only a note' }],
])('the item %s is read', (item, expected) => {
  expect(parse(rss(item)).items).toMatchObject([expected])
})

test.each([
  '<rss version="2.0"><channel></channel></rss>',
  '<feed xmlns="http://www.w3.org/2005/Atom"><updated>2026-12-21T00:00:00Z</updated></feed>',
  '{"version":"https://jsonfeed.org/version/1.1","items":[]}',
])('%s is an empty feed', (text) => {
  expect(parse(text).items).toEqual([])
})

test('what surrounds the root element is ignored, and entities are never expanded', () => {
  const prolog =
    '\n<b>Warning</b>: x\n<?xml version="1.0"?><!-- <html> --><!DOCTYPE rss [<!ENTITY big "many words">]>'
  expect(parse(`${prolog}${rss('<title>&big;</title>')}<script>a<b`).items).toMatchObject([
    { title: '&big;' },
  ])
})

test.each([
  ['<!DOCTYPE html>\n', ''],
  ['<html><head></head><body>', '</body></html>'],
])('a feed that is only wrapped in %s is a feed', (before, after) => {
  expect(parse(before + rss('<title>A</title>') + after).items).toMatchObject([{ title: 'A' }])
})

test.each(['"1"', '"1.1"', '1.1'])('a JSON feed may give its version as %s', (version) => {
  expect(parse(`{"version":${version},"items":[{"id":"1","title":"A"}]}`).items).toMatchObject([
    { title: 'A' },
  ])
})

test.each([
  '<rss><channel><itunes:author>Bo</itunes:author><item><title>A</title></item></channel></rss>',
  '<feed><entry><title>A</title></entry><author><name>Bo</name></author></feed>',
  '{"version":"1.1","authors":[{"name":"Bo"}],"items":[{"title":"A"}]}',
])("an item without an author has its feed's: %s", (text) => {
  expect(parse(text).items).toMatchObject([{ author: 'Bo' }])
})

// These are the fingerprints that version 0.1.0 stored for the same items.
test.each([
  ['<title>The &lt;a href="x"&gt; tag</title>', '...........VHaZ........'],
  ['<description>&amp;lt;p&amp;gt;Hello&amp;lt;/p&amp;gt;</description>', '...............OQ5e....'],
  ['<title>A</title><pubDate>24 Dez 2026 10:00 GMT</pubDate>', '...........rGO5........'],
  [
    '<title>A</title><description>&lt;img src="/a.png" alt="A cat"&gt;</description>',
    '...........rGO5........',
  ],
])('reading %s better does not make it another item', (item, print) => {
  expect(pack(parse(rss(item)).items.map(fingerprint))).toBe(print)
})

test('quoting a feed does not change what a document is', () => {
  const quoted = `<![CDATA[ ${rss('<title>Inner</title>')} ]]>`
  expect(
    parse(`<feed><entry><title>Outer</title><summary>${quoted}</summary></entry></feed>`).items,
  ).toMatchObject([{ title: 'Outer' }])
  expect(parse(`<!DOCTYPE html><pre>${quoted}</pre>`)).toBeUndefined()
  expect(parse('{"hello":"world"}')).toBeUndefined()
})

test.each(SAMPLES)('%s cut short is an error, not a shorter feed', (name) => {
  expect(() => parse(sample(name).slice(0, -60))).toThrow(/cut short or malformed/)
})

test('a damaged feed gives well-formed text or a FeedError', async () => {
  const damage = fc.constantFrom(
    '',
    '<',
    '>',
    '&',
    '"',
    ']]>',
    '<![CDATA[',
    '<!--',
    '&#xD800;',
    '\0',
    '</item>',
    '{',
  )
  const check = (text, at, length, insert) => {
    let feed
    try {
      feed = parse(text.slice(0, at) + insert + text.slice(at + length))
    } catch (error) {
      expect(error).toBeInstanceOf(FeedError)
    }
    for (const item of feed?.items ?? []) expect(item.title + item.summary).not.toMatch(/\p{Cs}|\0/u)
  }
  await fc.assert(
    fc.property(fc.constantFrom(...SAMPLES.map(sample)), fc.nat(1000), fc.nat(30), damage, check),
    {
      seed: 1,
      numRuns: 300,
    },
  )
})

test('deeply nested HTML is read', () => {
  expect(htmlToText(`${'<b>'.repeat(300_000)}deep`)).toBe('deep')
})

test.each([
  ['Mon, 21 Dec 2026 10:00:00 GMT', '2026-12-21T10:00:00Z'],
  ['Mon, 21 Dec 26 10:00 EST', '2026-12-21T15:00:00Z'],
  ['mar, 22 Dec 2026 10:00:00 CET', '2026-12-22T09:00:00Z'],
  ['December 21, 2026', '2026-12-21T00:00:00Z'],
  ['2026-12-21T10:00:00.5-05:00', '2026-12-21T15:00:00.500Z'],
  ['2026-12-21T10:00:00', '2026-12-21T10:00:00Z'],
  ['2026-12-21 10:00', '2026-12-21T10:00:00Z'],
  ['Qui, 24 Dez 2026 10:00:00 -0300', '2026-12-24T13:00:00Z'],
  ['mar., 14 juil. 2026 10:00:00 +0200', '2026-07-14T08:00:00Z'],
  ['Di, 5. Mai 2026 10:00 MESZ', '2026-05-05T08:00:00Z'],
  ['3 de agosto de 2026', '2026-08-03T00:00:00Z'],
  ['ti, 3 marraskuuta 2026 10:00:00 +0200', '2026-11-03T08:00:00Z'],
  ['Пн, 12 окт 2026 10:00:00 +0300', '2026-10-12T07:00:00Z'],
  ['火, 15 9月 2026 10:00:00 +0900', '2026-09-15T01:00:00Z'],
  ['2026年9月15日 10:00', '2026-09-15T10:00:00Z'],
  ['24.12.2026 10:00', '2026-12-24T10:00:00Z'],
  ['21-Dec-2026 10:00 GMT', '2026-12-21T10:00:00Z'],
  ['3 lip 2026', undefined],
  ['01/02/2026', undefined],
  ['Issue 5', undefined],
  ['0001-01-01T00:00:00Z', undefined],
])('the date %s is %s', (text, expected) => {
  expect(parseDate(text)).toBe(expected && Date.parse(expected))
})

test("a page's feeds are found, posts before comments", () => {
  const page = `<html><head><base href="/blog/">
    <!-- <link rel="alternate" type="application/rss+xml" href="old.xml"> -->
    <link rel="alternate" type="application/json+oembed" href="embed">
    <link rel="alternate" hreflang="fr" href="/fr/">
    <link rel="alternate" type="application/json" href="feed.json">
    <link rel="alternate" type="application/rss+xml" title="Comments Feed" href="talk.xml">
    <LINK HREF='?feed=atom&amp;all=1' TYPE="Application/Atom+XML" REL=Alternate />`
  expect(advertisedFeeds(page, new URL('https://gazette.example/a/b')).map(String)).toEqual([
    'https://gazette.example/blog/?feed=atom&all=1',
    'https://gazette.example/blog/talk.xml',
    'https://gazette.example/blog/feed.json',
  ])
})
