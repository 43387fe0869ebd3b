import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { parseEnv } from 'node:util'

/** The file's text. PowerShell's `>` writes UTF-16, and Notepad may add a byte-order mark. */
function readText(path: string): string {
  if (!existsSync(path)) return ''
  const bytes = readFileSync(path)
  const mark = bytes.subarray(0, 2).toString('hex')
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8'
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n')
}

/** Reads `NAME=value` lines. A missing file has none. */
export function readSettingsFile(path: string): Record<string, string> {
  return parseEnv(readText(path)) as Record<string, string>
}

/** Sets values that need no quoting, and keeps the rest of the file. A new file is private to its owner. */
export function saveSettings(path: string, values: Record<string, string>): void {
  const text = readText(path).trimEnd()
  const lines = text ? text.split('\n') : []
  for (const [name, value] of Object.entries(values)) {
    const index = lines.findLastIndex((line) => /^\s*(?:export\s+)?(\w+)\s*=/.exec(line)?.[1] === name)
    lines[index < 0 ? lines.length : index] = `${name}=${value}`
  }
  writeFileSync(path, `${lines.join('\n')}\n`, { mode: 0o600 })
}
