import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const inPage = (name: string): string => fileURLToPath(new URL(`page/${name}`, import.meta.url))

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [inPage(entry)],
    bundle: true,
    write: false,
    format: 'esm',
    jsx: 'automatic',
    jsxImportSource: 'preact',
    logLevel: 'silent',
  })
  return outputFiles[0]?.text ?? ''
}

/** The page's files by path. Each is made when asked for, so starting the server costs nothing. */
export const ASSETS: Record<string, { type: string; make(): Promise<string> }> = {
  '/': { type: 'text/html', make: () => readFile(inPage('index.html'), 'utf8') },
  '/icon.svg': { type: 'image/svg+xml', make: () => readFile(inPage('icon.svg'), 'utf8') },
  '/page.css': { type: 'text/css', make: () => bundle('styles/index.css') },
  // No extension: it is main.tsx in a checkout and main.js in the package.
  '/page.js': { type: 'text/javascript', make: () => bundle('main') },
}
