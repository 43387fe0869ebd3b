import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'

const HOUR_MS = 3_600_000
const NOTES =
  '<p>We talk about tides, ferries and the café’s <a href="https://example.com/menu">new menu</a>.</p>'.repeat(
    24,
  )

const episode = (n: number): string =>
  `<item><title>Episode ${n}</title><guid isPermaLink="false">episode-${n}</guid><link>https://example.com/${n}</link>
  <pubDate>${new Date(Date.UTC(2015, 0, n)).toUTCString()}</pubDate><description><![CDATA[${NOTES}]]></description>
  <enclosure url="https://example.com/${n}.mp3" length="41000000" type="audio/mpeg"/><itunes:duration>2520</itunes:duration>
  <itunes:image href="https://example.com/${n}.jpg"/><itunes:episode>${n}</itunes:episode></item>`

export function podcast(episodes: number, builtAt: number): Buffer {
  const items = Array.from({ length: episodes }, (_, age) => episode(episodes - age))
  return Buffer.from(
    `<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"><channel><title>Podcast</title>
    <lastBuildDate>${new Date(builtAt * HOUR_MS).toUTCString()}</lastBuildDate>${items.join('\n')}</channel></rss>`,
  )
}

/** Serves `body()` on loopback while `use` lasts. It sends no ETag, so every check is a whole download. */
export async function withSite<T>(body: () => Buffer, use: (url: string) => Promise<T>): Promise<T> {
  const site = createServer((_, response) => response.end(body()))
  await once(site.listen(0, '127.0.0.1'), 'listening')
  try {
    return await use(`http://127.0.0.1:${(site.address() as AddressInfo).port}/feed.xml`)
  } finally {
    site.close().closeAllConnections()
  }
}
