import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  allowAddress,
  allowRedirect,
  parseTypedAddress,
} from '../../../../../src/cogs/modules/feed/source/address.ts'

// These functions only read text. Nothing in this file opens a connection.
const allow = (typed, trusted = []) => allowAddress(parseTypedAddress(typed), trusted).href

test.each([
  ['https://example.com/feed.xml', 'https://example.com/feed.xml'],
  ['  <HTTP://Example.COM/Feed#top> ', 'http://example.com/Feed'],
  ['example.com/rss', 'https://example.com/rss'],
  ['example.com:8443/rss', 'https://example.com:8443/rss'],
  ['feed://example.com/rss', 'https://example.com/rss'],
  ['feed:http://example.com/rss', 'http://example.com/rss'],
  ['“https://bücher.example/neu”', 'https://xn--bcher-kva.example/neu'],
  ['https://localhost.example.com/', 'https://localhost.example.com/'],
])('%s is read as %s', (typed, expected) => {
  expect(allow(typed)).toBe(expected)
})

test.each(
  `localhost LOCALHOST. a.localhost intranet printer.local db.internal nas.home.arpa 10.0.0.1.nip.io
  127.0.0.1 127.0.0.1. 127.1 2130706433 0x7f.0.0.1 0177.0.0.1 １２７.０.０.１ %31%32%37.0.0.1 0.0.0.0 0
  10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 198.18.0.1 224.0.0.1 255.255.255.255
  [::1] [::] [::ffff:10.0.0.1] [::10.0.0.1] [fd00::1] [fe80::1] [fec0::1] [64:ff9b::a00:1] [2002:a00:1::]`.split(
    /\s+/,
  ),
)('%s is not public', (host) => {
  expect(() => allow(`http://${host}:8080/feed`)).toThrow(/Only public hosts.*FEED_TRUSTED_HOSTS/)
})

test('no private IPv4 address passes, however it is spelled', async () => {
  const address = fc.oneof(
    ...[
      [0x0a000000, 24],
      [0x7f000000, 24],
      [0xac100000, 20],
      [0xc0a80000, 16],
      [0xa9fe0000, 16],
    ].map(([start, bits]) => fc.integer({ min: start, max: start + 2 ** bits - 1 })),
  )
  const check = (number) => {
    const mapped = `[::ffff:${(number >>> 16).toString(16)}:${(number & 0xffff).toString(16)}]`
    for (const host of [number, `0x${number.toString(16)}`, `0${number.toString(8)}`, mapped]) {
      expect(() => allow(`http://${host}/`)).toThrow(/Only public hosts/)
    }
  }
  await fc.assert(fc.property(address, check), { seed: 1 })
})

test.each([
  ['ftp://example.com/feed', /Only http and https/],
  ['file:///feed.xml', /Only http and https/],
  ['data:text/xml,<rss/>', /Only http and https/],
  ['https://me:secret@example.com/', /user name or password/],
  [`https://example.com/${'a'.repeat(1000)}`, /at most 1000 characters/],
  ['http://93.184.216.34/', /cannot fetch from an IP address/],
  ['http://[2606:2800:220:1::1]/', /cannot fetch from an IP address/],
  ['my favourite blog', /not a web address/],
  ['', /not a web address/],
])('%s is refused', (typed, reason) => {
  expect(() => allow(typed)).toThrow(reason)
})

test.each([
  ['wiki.internal', 'http://wiki.internal:81/', true],
  ['WIKI.internal', 'http://wiki.internal./', true],
  ['http://10.0.0.5:81/feed', 'http://10.0.0.5:81/', true],
  ['93.184.216.34', 'http://93.184.216.34/', true],
  ['10.0.0.5:443', 'https://10.0.0.5/', true],
  ['fd00::5', 'http://[fd00::5]:81/', true],
  ['10.0.0.5:81', 'http://10.0.0.5:82/', false],
  ['10.0.0.5:80', 'http://10.0.0.5:82/', false],
  ['10.0.0.5', 'http://10.0.0.50/', false],
  ['wiki.internal', 'http://a.wiki.internal/', false],
  ['wiki.internal', 'ftp://wiki.internal/', false],
])('trusting %s lets %s through: %s', (entry, address, passes) => {
  if (passes) expect(allow(address, [entry])).toBe(address)
  else expect(() => allow(address, [entry])).toThrow(/^Only/)
})

test('a redirect is held to the same rules, even from a trusted host', () => {
  const from = new URL('http://wiki.internal/a/feed')
  const follow = (location) => allowRedirect(location, from, ['wiki.internal']).href
  expect(follow('../b')).toBe('http://wiki.internal/b')
  expect(follow('https://example.com/feed')).toBe('https://example.com/feed')
  expect(() => follow('//10.0.0.1/')).toThrow(/redirects to an address that is refused. Only public hosts/)
  expect(() => follow('file:///feed.xml')).toThrow(/Only http and https/)
  expect(() => follow(null)).toThrow(/without saying where/)
})
