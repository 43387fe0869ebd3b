import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { Config } from '../../framework/core/settings.ts'
import { readIfPresent } from '../runtime/files.ts'
import type { Project } from '../runtime/project.ts'

export const COG_FOLDER = 'src/cogs'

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
): Promise<{ sources: string[]; ignore: string[] }> {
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
  return {
    sources: [...(cogs ?? list('cogs', [COG_FOLDER])), ...extraCogs].map((path) =>
      resolve(project.root, path),
    ),
    ignore: [...list('ignore', []), ...new Config(project.vars).list('COG_IGNORE')],
  }
}
