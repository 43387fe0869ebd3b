import { once } from 'node:events'
import { createServer } from 'node:http'

const item = (number) =>
  `<item><title>«feed item ${number}»</title><guid>id-${number}</guid><link>https://gazette.example/${number}</link>
  <pubDate>${new Date(Date.UTC(2029, 0, number)).toUTCString()}</pubDate></item>`

/** A site on loopback. It has a feed, and any other path answers with how often it has been served. */
export async function startSite() {
  const server = createServer((request, response) => {
    const { pathname: path, searchParams } = new URL(request.url, 'http://site')
    if (path === '/feed.xml') {
      const items = site.items.map(item).join('')
      return response.end(`<rss version="2.0"><channel><title>Gazette</title>${items}</channel></rss>`)
    }
    const served = !(site.flaky && path.startsWith('/flaky/'))
    site.visits.push({ path, key: searchParams.get('key'), served })
    response.writeHead(served ? 200 : 503).end(String(site.served(path)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const site = {
    host: `127.0.0.1:${server.address().port}`,
    items: [],
    /** Whether paths under /flaky/ fail. */
    flaky: true,
    visits: [],
    served: (path) => site.visits.filter((visit) => visit.path === path && visit.served).length,
    close: () => server.close().closeAllConnections(),
  }
  return site
}
