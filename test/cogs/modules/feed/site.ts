import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'

/** A web site on loopback. A page is a body, or a function that answers the request itself. */
export async function startSite() {
  const pages = new Map()
  const requests = []
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://site')
    requests.push({ path: pathname, headers: request.headers })
    const page = pages.get(pathname) ?? status(404)
    if (typeof page === 'function') page(request, response)
    else response.end(page)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const host = `127.0.0.1:${server.address().port}`
  return {
    host,
    /** Publishes a page, and returns its address. */
    put(path, page) {
      pages.set(path, page)
      return `http://${host}${path}`
    },
    requests: (path) => requests.filter((request) => path === undefined || request.path === path),
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}

export const status = (code, headers, body) => (_request, response) =>
  response.writeHead(code, headers).end(body)

export const redirect = (location, code = 302) => status(code, { location })

/** A page that answers 304 to a request that has its ETag. */
export const tagged = (etag, body) => (request, response) =>
  request.headers['if-none-match'] === etag
    ? response.writeHead(304).end()
    : response.writeHead(200, { etag }).end(body)

/** An RSS document. An item is its XML, or a number that stands for a usual one. */
export function rss(items, title = 'Gazette') {
  const usual = (n) =>
    `<title>Title ${n}</title><link>https://gazette.example/${n}</link><guid>id-${n}</guid>
    <pubDate>${new Date(Date.UTC(2026, 0, 1, n)).toUTCString()}</pubDate><description>Text ${n}</description>`
  const xml = items.map((item) => `<item>${typeof item === 'number' ? usual(item) : item}</item>`)
  return `<rss version="2.0"><channel><title>${title}</title>${xml.join('')}</channel></rss>`
}

export const SAMPLES = ['gazette.rss.xml', 'gazette.atom.xml', 'gazette.json']
export const sample = (name) => readFileSync(new URL(`./fixtures/data/${name}`, import.meta.url), 'utf8')

const declaring = (text, label) => text.replace('encoding="UTF-8"', `encoding="${label}"`)
const CP1252 = { '€': 0x80, '’': 0x92, '“': 0x93, '”': 0x94, '–': 0x96 }
const cp1252 = (text) =>
  Buffer.from([...text].map((character) => CP1252[character] ?? character.charCodeAt(0)))

/** Ways in which editors and servers save the same document. */
export const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'UTF-8 with CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-8 with separate accents': (text) => Buffer.from(text.normalize('NFD')),
  'UTF-16LE with CRLF': (text) =>
    Buffer.from(`\uFEFF${declaring(text, 'UTF-16').replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => cp1252(declaring(text, 'windows-1252')),
  'Windows-1252 that claims UTF-8': cp1252,
}
