import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { CogworkError } from '../../framework/core/errors.ts'

const STILL_WORKING_MS = 10_000
const PROGRESS_MS = 2000

export function print(text = ''): void {
  console.log(text)
}

export function printWarning(text: string): void {
  console.error(`warning: ${text}`)
}

export function printError(error: unknown): void {
  console.error('error:', error)
}

/** Whether a person is there to answer questions. */
export function isInteractive(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY) && !process.env.CI
}

/** Names a step that prints nothing itself, and shows that it is still going while it takes long. */
export async function step<T>(title: string, work: () => Promise<T>): Promise<T> {
  console.error(`${title}...`)
  const startedAt = Date.now()
  const timer = setInterval(() => {
    console.error(`  still working (${Math.round((Date.now() - startedAt) / 1000)} s)`)
  }, STILL_WORKING_MS)
  try {
    return await work()
  } finally {
    clearInterval(timer)
  }
}

/** Asks for one line. A secret is not echoed. */
export async function ask(question: string, { secret = false } = {}): Promise<string> {
  const output = secret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stdout
  const lines = createInterface({ input: process.stdin, output, terminal: true })
  const closed = new AbortController()
  lines.once('close', () => closed.abort())
  if (secret) process.stdout.write(question)
  try {
    return await lines.question(question, { signal: closed.signal })
  } catch (cause) {
    throw new CogworkError('cancelled', 'Cancelled.', { cause })
  } finally {
    lines.close()
    if (secret) print()
  }
}

/** Throws unless `--yes` was given or a person answers yes. */
export async function confirm(question: string, yes: boolean | undefined): Promise<void> {
  if (yes) return
  if (!isInteractive()) throw new CogworkError('unconfirmed', 'Nothing was changed. To go ahead, add --yes.')
  if (!/^y(es)?$/i.test((await ask(`${question} (y/N): `)).trim())) {
    throw new CogworkError('cancelled', 'Nothing was changed.')
  }
}

/** Gives a function that shows how far long work has come: at its end, and every few seconds before. */
export function progress(title: string, total = Number.POSITIVE_INFINITY): (done: number) => void {
  let shownAt = Date.now()
  return (done) => {
    if (done < total && Date.now() - shownAt < PROGRESS_MS) return
    shownAt = Date.now()
    console.error(`${title}: ${done}${Number.isFinite(total) ? ` of ${Math.max(done, total)}` : ''}`)
  }
}

/** Such as `1 job` or `1,200 jobs`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`
}

/** Text from a job or a server, on one line and with no character that a terminal would act on. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]+/gu, ' ')
}

export function printTable(rows: string[][]): void {
  const cells = rows.map((row) => row.map(plain))
  const widths: number[] = []
  for (const row of cells) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length)
  }
  for (const row of cells) {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0))
    print(padded.join('  ').trimEnd())
  }
}
