import { statSync } from 'node:fs'
import { readdir, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { Bundle } from '../runtime/bundle.ts'
import { fingerprint, readIfPresent, writeIfChanged } from '../runtime/files.ts'
import type { Project } from '../runtime/project.ts'

const LIMITS = { bundles: 30 }

/** A bundle that is kept on disk for as long as `key` and every file that went into it stay the same. */
export async function cachedBundle(
  project: Project,
  key: unknown,
  make: () => Promise<Bundle>,
): Promise<Bundle> {
  const folder = join(project.root, '.cogwork/cache/bundles')
  const file = join(folder, `${fingerprint([project, key])}.json`)
  const text = await readIfPresent(file)
  if (text) {
    const { stamp, bundle } = JSON.parse(text) as { stamp: string; bundle: Bundle }
    if (stamp === fingerprint(changeTimes(project, bundle))) return bundle
  }
  const startedAt = Date.now()
  const bundle = await make()
  const times = changeTimes(project, bundle)
  // A file that was saved meanwhile may have been read before the change.
  if (times.every((time) => time < startedAt)) {
    await writeIfChanged(file, JSON.stringify({ stamp: fingerprint(times), bundle }))
    await prune(folder)
  }
  return bundle
}

function changeTimes({ root }: Project, { inputs }: Bundle): number[] {
  const settings = ['package.json', 'tsconfig.json'].map((name) => join(root, name))
  // A folder changes when a file is added to it, which can change what an import means.
  const folders = new Set(inputs.map(dirname).filter((folder) => !folder.endsWith('.cogwork')))
  const sources = inputs.filter((input) => !dirname(input).endsWith('.cogwork'))
  return [...sources, ...folders, ...settings, import.meta.filename].map(changeTime)
}

function changeTime(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0
}

async function prune(folder: string): Promise<void> {
  const newestFirst = (await readdir(folder))
    .map((name) => ({ file: join(folder, name), time: changeTime(join(folder, name)) }))
    .sort((a, b) => b.time - a.time)
  for (const { file } of newestFirst.slice(LIMITS.bundles)) await rm(file, { force: true })
}
