// Cogs that come in npm packages, named in package.json's `cogwork.cogs`.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { isRecord } from '../../framework/core/json.ts'

/** An installed package, and the files and folders in it that hold its cogs. */
export interface CogPackage {
  name: string
  sources: string[]
}

const PACKAGE_NAME = /^(@[\w~-][\w.~-]*\/)?[a-z\d~-][\w.~-]*$/i
const SCRIPT = /\.[cm]?[jt]sx?$/
/** Those that the bundler follows. */
const CONDITIONS = ['.', 'workerd', 'worker', 'browser', 'import', 'default']

function installedFolder(from: string, name: string): string | undefined {
  const folder = join(from, 'node_modules', name)
  if (existsSync(join(folder, 'package.json'))) return folder
  return dirname(from) === from ? undefined : installedFolder(dirname(from), name)
}

function entryOf(exports: unknown): string | undefined {
  if (typeof exports === 'string') return exports
  if (!isRecord(exports)) return undefined
  return Object.entries(exports)
    .map(([condition, target]) => (CONDITIONS.includes(condition) ? entryOf(target) : undefined))
    .find(Boolean)
}

function sourcesIn(folder: string): string[] {
  const file = join(folder, 'package.json')
  let manifest: { cogwork?: { cogs?: unknown }; exports?: unknown; module?: string; main?: string }
  try {
    manifest = JSON.parse(readFileSync(file, 'utf8').trim())
  } catch (cause) {
    throw new CogworkError('bad-config', `${file} is not valid JSON: ${messageOf(cause)}`, { cause })
  }
  const listed = [manifest.cogwork?.cogs ?? []].flat()
  if (listed.length > 0) return listed.map((path) => resolve(folder, String(path)))
  const entry = entryOf(manifest.exports) ?? manifest.module ?? manifest.main ?? 'index'
  const candidates = ['src/cogs', entry, `${entry}.js`, `${entry}.ts`].map((path) => resolve(folder, path))
  return candidates.filter(existsSync).slice(0, 1)
}

/** The package that an entry of `cogwork.cogs` names, or undefined if the entry is a path in the project. */
export function findPackage(root: string, entry: string): CogPackage | undefined {
  if (!PACKAGE_NAME.test(entry) || existsSync(resolve(root, entry))) return undefined
  const folder = installedFolder(root, entry)
  if (folder) return { name: entry, sources: sourcesIn(folder) }
  if (SCRIPT.test(entry)) return undefined
  throw new CogworkError(
    'no-cog',
    `"cogwork.cogs" in package.json names ${entry}, and no such package is installed. ` +
      `Run "npm install ${entry}". For a folder that may be missing, write "./${entry}".`,
  )
}
