import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'
import { expectValidExchanges } from './expect.ts'

const folder = mkdtempSync(join(tmpdir(), 'cogwork-exchanges-'))
const record = join(folder, 'exchanges.jsonl')
writeFileSync(record, '')
process.env.DISCORD_OPENAPI_RECORD = record
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --import ${new URL('./record-child.mjs', import.meta.url)}`
afterAll(() => rmSync(folder, { recursive: true }))

let linesRead = 0
function fromChildren() {
  const lines = readFileSync(record, 'utf8').split('\n').slice(linesRead, -1)
  linesRead += lines.length
  return lines.map((line) => JSON.parse(line))
}

// Imported late, so that a test file that never meets the simulator does not load ajv.
expectValidExchanges(
  async (exchanges) => (await import('./validator.ts')).findViolations(exchanges),
  fromChildren,
)
