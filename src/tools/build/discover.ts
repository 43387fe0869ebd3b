import { readdir, readFile, realpath, stat } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { messageOf } from '../../framework/core/errors.ts'
import { isIgnored } from '../../framework/loader/ignore.ts'
import { isInside, relativePath } from '../runtime/files.ts'
import { type Finding, findSetup, type SetupForm } from './find-setup.ts'

/** A file that is a cog, or was meant to be one. */
export interface FoundCog {
  /** As in the manifest: under the cog folder and without the extension, such as `modules/remind`. */
  path: string
  file: string
  form?: SetupForm
  /** Why it cannot be loaded, with file and line. */
  problem?: string
  /** It comes with Cogwork. */
  builtIn?: boolean
}

export interface Discovery {
  cogs: FoundCog[]
  /** Files with a `setup` that were left out because their module is already loaded. */
  notes: string[]
  /** Files that export values and no `setup`. Empty when a cog is ignored, since they may be its helpers. */
  helpers: string[]
}

export interface DiscoveryOptions {
  /** What files are named relative to in messages. */
  root: string
  /** The cog folder. */
  base: string
  /** Files and folders to search. One that does not exist holds no cogs. */
  sources: string[]
  /** The package that the sources are in. Its cogs are listed under `plugins/<name>`. */
  packageName?: string
  /** Names, paths and folders to leave out. */
  ignore?: string[]
  /** Lists a file's exports, for the rare one that has only `export *` to go by. */
  listExports?(file: string): Promise<string[]>
}

const SCRIPT = /\.[cm]?[jt]sx?$/
const NOT_A_COG = /\.(test|spec|test-d|spec-d|d|d\.\w+)\.[cm]?[jt]sx?$/
const PRIVATE = /^[_.]|^node_modules$/
const PRIORITY_FOLDER = /^(handlers|services|modules|plugins)(\/|$)/

/** Finds the cogs among some files and folders without running any of them. The result is sorted by path. */
export async function discoverCogs(options: DiscoveryOptions): Promise<Discovery> {
  const seen = new Set<string>()
  const candidates: { path: string; file: string }[] = []
  let anyIgnored = false
  for (const source of options.sources.map((path) => resolve(options.root, path))) {
    for (const file of await listScripts(source, seen)) {
      const { packageName, base } = options
      const path = packageName ? packagedPath(packageName, source, file) : cogPath(base, source, file)
      if (isIgnored(path, options.ignore ?? [])) anyIgnored = true
      else candidates.push({ path, file })
    }
  }
  // Parents come before their children, and TypeScript before what was compiled from it.
  const rank = (file: string): number => (/tsx?$/.test(file) ? 0 : 1)
  candidates.sort((a, b) => (a.path === b.path ? rank(a.file) - rank(b.file) : a.path < b.path ? -1 : 1))

  const discovery: Discovery = { cogs: [], notes: [], helpers: [] }
  const parents: FoundCog[] = []
  for (const { path, file } of candidates) {
    const finding = await examine(file, options)
    const name = relativePath(options.root, file)
    const parent = parents.find((cog) => path === cog.path || path.startsWith(`${cog.path}/`))
    if (finding.kind === 'none') {
      // The cog folder's own index is imported from outside it.
      if (finding.exportsValues && !parent && !anyIgnored && path !== 'index') discovery.helpers.push(file)
      continue
    }
    if (parent) {
      const owner = relativePath(options.root, parent.file)
      if (finding.kind === 'setup')
        discovery.notes.push(`${name} is not loaded by itself, because ${owner} is.`)
      continue
    }
    const cog =
      finding.kind === 'setup'
        ? { path, file, form: finding.form }
        : { path, file, problem: `${name}:${finding.line}: ${finding.message}` }
    discovery.cogs.push(cog)
    // A broken plugins/index.ts must not take every plugin with it.
    if (finding.kind === 'setup' || path.includes('/')) parents.push(cog)
  }
  return discovery
}

async function examine(file: string, options: DiscoveryOptions): Promise<Finding> {
  let finding: Finding
  try {
    finding = findSetup(file, await readFile(file, 'utf8'))
  } catch (error) {
    return { kind: 'syntax-error', line: 1, message: `It cannot be read: ${messageOf(error)}` }
  }
  if (finding.kind !== 'none' || !finding.reexports || !options.listExports) return finding
  // One that cannot be bundled is kept, so that the bundler reports it with the line at fault.
  const names = await options.listExports(file).catch(() => ['setup'])
  return names.includes('setup') ? { kind: 'setup', form: 'named' } : finding
}

/** `seen` holds real paths, so that neither links nor overlapping sources list a file twice. */
async function listScripts(path: string, seen: Set<string>): Promise<string[]> {
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ELOOP') return undefined
    throw error
  })
  const name = basename(path)
  const eligible = stats?.isFile() && SCRIPT.test(name) && !NOT_A_COG.test(name) && !PRIVATE.test(name)
  if (!eligible && !stats?.isDirectory()) return []
  const real = await realpath(path)
  if (seen.has(real)) return []
  seen.add(real)
  if (eligible) return [path]
  const entries = (await readdir(path, { withFileTypes: true }))
    .filter((entry) => !PRIVATE.test(entry.name))
    .sort((a, b) => Number(a.isSymbolicLink()) - Number(b.isSymbolicLink()) || (a.name < b.name ? -1 : 1))
  const files: string[] = []
  for (const entry of entries) files.push(...(await listScripts(join(path, entry.name), seen)))
  return files
}

const withoutIndex = (path: string): string => path.replace(SCRIPT, '').replace(/\/index$/, '')

function packagedPath(name: string, source: string, file: string): string {
  return withoutIndex(`plugins/${name}/${relativePath(source === file ? dirname(file) : source, file)}`)
}

/** A cog from outside the cog folder is a plugin, unless its source has priority folders of its own. */
function cogPath(base: string, source: string, file: string): string {
  if (isInside(base, file)) return withoutIndex(relativePath(base, file))
  const own = source === file && basename(file).replace(SCRIPT, '') === 'index' ? dirname(file) : source
  const paths = [relativePath(own, file), relativePath(dirname(own), file)]
  return withoutIndex(paths.find((path) => PRIORITY_FOLDER.test(path)) ?? `plugins/${paths[1]}`)
}
