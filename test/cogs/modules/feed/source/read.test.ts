import { gzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { findFeed, readFeed } from '../../../../../src/cogs/modules/feed/source/read.ts'
import { redirect, rss, SAMPLES, SAVED_AS, sample, startSite, status, tagged } from '../site.ts'

// `untrusted` is a second loopback server of this file's own, so a guard that failed would reach nothing else.
let site
let untrusted
let options
beforeAll(async () => {
  site = await startSite()
  untrusted = await startSite()
  options = { trustedHosts: [site.host], maxBytes: 64 * 1024, timeoutMs: 20_000 }
})
afterAll(() => Promise.all([site.close(), untrusted.close()]))

const find = (page, changes) => findFeed(site.put('/page', page), { ...options, ...changes })
const advertising = (...links) =>
  `<!doctype html>${links.map((href) => `<link rel="alternate" type="application/rss+xml" href="${href}">`).join('')}`

describe.each(SAMPLES)('%s', (name) => {
  test.each(Object.keys(SAVED_AS))('saved as %s gives the same items', async (form) => {
    const { feed } = await find(sample(name))
    expect(feed.items[0].title).toBe('Crème brûlée for €5 & less')
    const { title, items } = (await find(SAVED_AS[form](sample(name)))).feed
    expect([title, items]).toEqual([feed.title, feed.items])
  })
})

test('a feed that has not changed is not downloaded again', async () => {
  const { url, validators } = await find(tagged('W/"1"', rss([1])))
  expect(await readFeed(url, { validators }, options)).toEqual({ url, validators })
  site.put('/page', tagged('W/"2"', rss([2, 1])))
  expect(await readFeed(url, { validators }, options)).toMatchObject({
    validators: { etag: 'W/"2"' },
    feed: { items: [{ id: 'id-2' }, { id: 'id-1' }] },
  })
})

test('the same bytes are not parsed again, nor are the same items under a new date', async () => {
  const { url, validators, feed } = await find(rss([1]))
  expect((await readFeed(url, { validators }, options)).feed).toBeUndefined()
  site.put('/page', rss([1]).replace('<item>', '<lastBuildDate>today</lastBuildDate><item>'))
  expect((await readFeed(url, { validators, stretches: feed.stretches }, options)).feed).toBeUndefined()
  expect((await readFeed(url, { validators }, options)).feed.items).toHaveLength(1)
})

test('a permanent redirect that follows a passing one moves nothing', async () => {
  const via = site.put('/via', redirect(site.put('/good', rss([1])), 301))
  expect((await find(redirect(via))).url).toBe(`http://${site.host}/page`)
})

test('Last-Modified is sent back as it came, and an overlong ETag is not kept', async () => {
  const date = 'Sun, 20 Dec 2026 10:30:00 GMT'
  const { url, validators } = await find(
    status(200, { 'last-modified': date, etag: 'x'.repeat(501) }, rss([1])),
  )
  await readFeed(url, { validators }, options)
  expect(site.requests().at(-1).headers['if-modified-since']).toBe(date)
  expect(site.requests().at(-1).headers).not.toHaveProperty('if-none-match')
})

test.each([301, 302, 303, 307, 308])(
  'a %i is followed, and links are relative to where it led',
  async (code) => {
    site.put('/blog/feed', rss(['<link>first</link>']))
    expect(await find(redirect('blog/feed', code))).toMatchObject({
      url: `http://${site.host}${[301, 308].includes(code) ? '/blog/feed' : '/page'}`,
      feed: { items: [{ link: `http://${site.host}/blog/first` }] },
    })
  },
)

test('a page leads to the first feed it advertises that can be read', async () => {
  const url = site.put('/good', rss([1]))
  expect(await find(advertising('/missing', '/good'))).toMatchObject({ url, feed: { title: 'Gazette' } })
})

test('a feed that has become a page is a failure, not a move to another feed', async () => {
  const url = site.put('/was-a-feed', advertising(site.put('/good', rss([1]))))
  await expect(readFeed(url, { validators: {} }, options)).rejects.toThrow(/no longer gives a feed/)
})

test('a host that is not trusted gets no request, whether typed, redirected to or advertised', async () => {
  const url = untrusted.put('/feed', rss([1]))
  await expect(findFeed(url, options)).rejects.toThrow(/^Only public hosts/)
  await expect(readFeed(url, { validators: {} }, options)).rejects.toThrow(/^Only public hosts/)
  await expect(find(redirect(url))).rejects.toThrow(/redirects to an address that is refused/)
  await expect(find(advertising(url))).rejects.toThrow(/advertises a feed that cannot be read. Only public/)
  expect(untrusted.requests()).toEqual([])
})

const endless = (_request, response) => {
  const pour = () => response.write(' '.repeat(16_384), (error) => error || setImmediate(pour))
  pour()
}
const cutOff = (_request, response) => response.write(rss([1]), () => response.destroy())

test.each([
  [
    'a 404',
    status(404, {}, 'what the server wrote'),
    /^The server answered HTTP 404: nothing is at that address.$/,
  ],
  ['a 503', status(503), /HTTP 503: it is having trouble/],
  ['a 304 that was not asked for', status(304), /HTTP 304/],
  ['an empty answer', ' \n', /empty document/],
  ['a plain page', '<html><p>Hello', /not an RSS, Atom or JSON feed/],
  ['a page that advertises itself', advertising('/page'), /not an RSS, Atom or JSON feed/],
  ['a redirect loop', redirect('/page'), /more than 5 times/],
  ['a redirect to nowhere', status(302), /without saying where/],
  ['a connection that is cut', cutOff, /hung up/],
  ['a body without end', endless, /larger than the limit of 64 KB/],
  [
    'a small body that unpacks large',
    status(200, { 'content-encoding': 'gzip' }, gzipSync(' '.repeat(1e6))),
    /larger than/,
  ],
])('%s is refused with its cause', async (_name, page, message) => {
  await expect(find(page)).rejects.toThrow(message)
})

test('a feed of exactly the size limit is read', async () => {
  expect((await find(rss([1]).padEnd(options.maxBytes))).feed.items).toHaveLength(1)
  await expect(find(rss([1]).padEnd(options.maxBytes + 1))).rejects.toThrow(/larger than/)
})

test.each([
  ['headers', () => {}],
  ['the rest of the body', (_request, response) => response.write('<rss>')],
])('the deadline ends a wait for %s', async (_name, page) => {
  await expect(find(page, { timeoutMs: 100 })).rejects.toThrow(/took too long/)
})

test('Retry-After is passed on, in seconds or as a date', async () => {
  await expect(find(status(429, { 'retry-after': '120' }))).rejects.toMatchObject({ waitMs: 120_000 })
  const tomorrow = new Date(Date.now() + 86_400_000).toUTCString()
  const { waitMs } = await find(status(503, { 'retry-after': tomorrow })).catch((error) => error)
  expect(Math.round(waitMs / 3_600_000)).toBe(24)
})
