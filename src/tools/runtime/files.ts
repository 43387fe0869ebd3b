import { createHash, randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { dirname, isAbsolute, relative, sep } from 'node:path'

/** The file's text, or undefined when there is no such file. */
export async function readIfPresent(file: string): Promise<string | undefined> {
  try {
    return await readFile(file, 'utf8')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw error
  }
}

/** Replaces a file in one step, so that no reader sees half of it. Watchers are not woken for the same text. */
export async function writeIfChanged(file: string, text: string | Buffer): Promise<void> {
  if ((await readFile(file).catch(() => undefined))?.equals(Buffer.from(text))) return
  await mkdir(dirname(file), { recursive: true })
  const draft = `${file}.${randomUUID()}.tmp`
  await writeFile(draft, text)
  await rename(draft, file)
}

/** A short name for some JSON, to key a cache by. */
export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16)
}

/** `path.relative`, with forward slashes on every system. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/')
}

export function isInside(folder: string, path: string): boolean {
  const route = relativePath(folder, path)
  return route !== '..' && !route.startsWith('../') && !isAbsolute(route)
}
