import { readdir, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { type Bundle, ENTRY_MODULE } from '../runtime/bundle.ts'
import { writeIfChanged } from '../runtime/files.ts'

/** Writes a bundle where wrangler uploads it from. Wrangler takes every module in the folder, so older ones go. */
export async function writeWorker(entryFile: string, bundle: Bundle): Promise<void> {
  const folder = dirname(entryFile)
  const files = new Map<string, string | Buffer>()
  for (const { name, base64 } of bundle.assets) files.set(name, Buffer.from(base64, 'base64'))
  // The entry comes last, so that `wrangler dev` never finds it before what it imports.
  for (const [name, code] of Object.entries({ ...bundle.chunks, [ENTRY_MODULE]: bundle.code })) {
    const map = bundle.sourceMaps?.[name]
    if (map) files.set(`${name}.map`, map)
    files.set(name, map ? `${code}//# sourceMappingURL=${name}.map\n` : code)
  }
  for (const [name, contents] of files) await writeIfChanged(join(folder, name), contents)
  for (const name of await readdir(folder)) {
    // A draft belongs to another build that is under way.
    if (!files.has(name) && !name.endsWith('.tmp'))
      await rm(join(folder, name), { recursive: true, force: true })
  }
}
