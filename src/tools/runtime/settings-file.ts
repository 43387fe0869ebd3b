import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { CogworkError } from '../../framework/core/errors.ts'

/** One line: blank, a comment, or `NAME=value`. A value in quotes may go on over more lines. */
const ENTRY =
  /[^\S\n]*(?:(?:export[^\S\n]+)?(?<name>[\w.-]+)[^\S\n]*=(?:[^\S\n]*(?<quote>["'`])(?<quoted>(?:(?!\k<quote>)[\s\S])*)\k<quote>[^\S\n]*|(?<bare>[^#\n]*)))?(?<comment>#[^\n]*)?(?:\n|$)/y

/** Names the line, and never quotes it: it may hold a token. */
function unreadable(path: string, before: string, problem: string): CogworkError {
  return new CogworkError('bad-settings-file', `${path}, line ${before.split('\n').length}: ${problem}`)
}

/** The file's text. PowerShell's `>` writes UTF-16, and Notepad may add a byte-order mark. */
function readText(path: string): string {
  if (!existsSync(path)) return ''
  const bytes = readFileSync(path)
  const mark = bytes.subarray(0, 2).toString('hex')
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8'
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n')
}

/**
 * Reads `NAME=value` lines. A missing file has none. Node's `parseEnv` is not used: it skips a line that it
 * cannot read, and takes the next line for the value when only a space follows the `=`.
 */
export function readSettingsFile(path: string): Record<string, string> {
  const text = readText(path)
  const values: Record<string, string> = {}
  for (let at = 0; at < text.length; at = ENTRY.lastIndex) {
    const refuse = (problem: string): CogworkError => unreadable(path, text.slice(0, at), problem)
    ENTRY.lastIndex = at
    const entry = ENTRY.exec(text)?.groups
    if (!entry) throw refuse('it is not NAME=value. Write one setting to a line, and save the file as UTF-8.')
    const { name, quote, quoted, bare = '', comment } = entry
    if (!name) continue
    if (quoted === undefined && comment && !/\s$/.test(bare)) {
      throw refuse(`a # would cut ${name} short. Put the value in quotes, or a space before a comment.`)
    }
    if (/^(["'`])(?!.*\1)/.test(bare.trim())) throw refuse(`the quote that opens ${name} is not closed.`)
    const value = (quote === '"' ? quoted?.replaceAll('\\n', '\n') : quoted) ?? bare.trim()
    if (value.includes('\uFFFD')) throw refuse(`${name} is not in UTF-8. Save the file as UTF-8.`)
    values[name] = value
  }
  return values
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
