import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { Hono } from 'hono'
import { refusal, SAFE_HEADERS } from './guard.ts'

async function bundle(entry: URL): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(entry)],
    bundle: true,
    write: false,
    format: 'esm',
    jsx: 'automatic',
    jsxImportSource: 'preact',
    logLevel: 'silent',
  })
  return outputFiles[0]?.text ?? ''
}

/** An app that serves the page in `folder`, to that page alone. Each file is made when asked for, so starting costs nothing. */
export function pageApp(name: string, folder: URL): Hono {
  const app = new Hono()
  app.use(async (c, next) => {
    const error = refusal(c.req.method, c.req.raw.headers, name)
    if (error) return c.json({ error }, 403, SAFE_HEADERS)
    await next()
    for (const [header, value] of Object.entries(SAFE_HEADERS)) c.res.headers.set(header, value)
    return undefined
  })
  const assets: [path: string, type: string, make: () => Promise<string>][] = [
    ['/', 'text/html', () => readFile(new URL('index.html', folder), 'utf8')],
    ['/icon.svg', 'image/svg+xml', () => readFile(new URL('parts/icon.svg', import.meta.url), 'utf8')],
    ['/page.css', 'text/css', () => bundle(new URL('styles/index.css', folder))],
    // No extension: it is main.tsx in a checkout and main.js in the package.
    ['/page.js', 'text/javascript', () => bundle(new URL('main', folder))],
  ]
  for (const [path, type, make] of assets)
    app.get(path, async (c) => c.body(await make(), 200, { 'content-type': `${type}; charset=utf-8` }))
  return app
}
