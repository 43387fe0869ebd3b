import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { Config } from '../../framework/core/settings.ts'
import { isInside, readIfPresent } from '../runtime/files.ts'
import type { Project } from '../runtime/project.ts'
import { type Discovery, type DiscoveryOptions, discoverCogs } from './discover.ts'
import { type CogPackage, findPackage } from './packages.ts'

const COG_FOLDER = 'src/cogs'
/** In a checkout of Cogwork itself, these folders hold the built-in cogs. */
const BUILT_IN_FOLDERS = ['handlers', 'services', 'modules']

/** Which cogs to build with. Paths are files or folders, relative to the project. */
export interface CogSelection {
  /** Used in place of the project's own cogs. */
  cogs?: string[]
  /** Used as well. */
  extraCogs?: string[]
}

/** Where to look for cogs and which to leave out: from package.json's `cogwork` key, `[vars]` and `selection`. */
export async function cogSources(
  project: Project,
  { cogs, extraCogs = [] }: CogSelection,
): Promise<{ sources: string[]; packages: CogPackage[]; ignore: string[] }> {
  for (const path of [...(cogs ?? []), ...extraCogs]) {
    if (existsSync(resolve(project.root, path))) continue
    throw new CogworkError('no-cog', `There is no cog file or folder at ${resolve(project.root, path)}.`)
  }
  const file = join(project.root, 'package.json')
  let options: Record<string, unknown>
  try {
    options = JSON.parse((await readIfPresent(file))?.trim() ?? '{}').cogwork ?? {}
  } catch (cause) {
    throw new CogworkError('bad-config', `${file} is not valid JSON: ${messageOf(cause)}`, { cause })
  }
  const list = (key: string, fallback: string[]): string[] => {
    const values = [options[key] ?? fallback].flat()
    if (values.every((value) => typeof value === 'string')) return values
    throw new CogworkError('bad-config', `"cogwork.${key}" in ${file} must be a list of strings.`)
  }
  const entries = cogs ?? list('cogs', [COG_FOLDER])
  const packages = [...new Set(entries)].flatMap((entry) => findPackage(project.root, entry) ?? [])
  const paths = entries.filter((entry) => !packages.some(({ name }) => name === entry))
  // A list of nothing but packages adds to the project's own cogs.
  if (packages.length > 0 && paths.length === 0) paths.push(COG_FOLDER)
  return {
    sources: [...paths, ...extraCogs].map((path) => resolve(project.root, path)),
    packages,
    ignore: [...list('ignore', []), ...new Config(project.vars).list('COG_IGNORE')],
  }
}

/** Finds the cogs of a project and of the packages that it names. */
export async function discoverProject(
  project: Project,
  selection: CogSelection,
  listExports: DiscoveryOptions['listExports'],
): Promise<Discovery> {
  const { root } = project
  const { sources, packages, ignore } = await cogSources(project, selection)
  const options = { root, base: join(root, COG_FOLDER), ignore, listExports }
  const own = await discoverCogs({ ...options, sources })
  if (existsSync(join(root, 'src/framework/create-worker.ts'))) {
    for (const cog of own.cogs)
      cog.builtIn = BUILT_IN_FOLDERS.some((folder) => isInside(join(options.base, folder), cog.file))
  }
  for (const { name, sources } of packages) {
    const search = { ...options, sources, packageName: name }
    const { cogs } = await discoverCogs(search)
    if (cogs.length === 0 && (await discoverCogs({ ...search, ignore: [] })).cogs.length === 0) {
      throw new CogworkError(
        'no-cog',
        `The package ${name} has no cogs. Its main file must export setup, or its package.json list them in "cogwork.cogs".`,
      )
    }
    // Of two cogs with one path the later is loaded, which must be the project's.
    own.cogs.unshift(...cogs)
  }
  return own
}
