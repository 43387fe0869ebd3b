// `cogwork backup FILE`.
import { createHash } from 'node:crypto'
import { open, rename, rm } from 'node:fs/promises'
import type { BackupPage, Line, Trailer } from '../../framework/core/backup.ts'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { type BotOptions, connect } from './connect.ts'
import { counted, plain, print, progress } from './terminal.ts'

export const sizeOf = (line: Line): number =>
  line.kind === 'rows' ? line.rows.length : line.kind === 'batch' ? line.events.length : 1

export type Sizes = Record<Line['kind'], number>

export const describeSizes = ({ job, batch, rows }: Sizes): string =>
  `${counted(job, 'job')}, ${counted(batch, 'waiting event')} and ${counted(rows, 'row')}`

export async function backup(file: string, options: BotOptions): Promise<void> {
  const worker = await connect(options)
  // An earlier backup of that name stays until this one is whole.
  const draft = `${file}.partial`
  const output = await open(draft, 'w', 0o600).catch((cause: unknown) => {
    throw new CogworkError('backup', `${file} cannot be written: ${messageOf(cause)}`, { cause })
  })
  const hash = createHash('sha256')
  const sizes: Sizes = { rows: 0, job: 0, batch: 0 }
  const show = progress('Jobs, events and rows saved')
  try {
    for (let cursor: string | null | undefined; cursor !== null; ) {
      const page: BackupPage = await worker.insist('/backup', { cursor })
      hash.update(page.text)
      await output.appendFile(page.text)
      for (const text of cursor ? page.text.split('\n').filter(Boolean) : []) {
        const line: Line = JSON.parse(text)
        sizes[line.kind] += sizeOf(line)
      }
      cursor = page.cursor
      show(sizes.rows + sizes.job + sizes.batch)
    }
    await output.appendFile(
      `${JSON.stringify({ kind: 'end', sha256: hash.digest('hex') } satisfies Trailer)}\n`,
    )
    await output.sync()
    await output.close()
    await rename(draft, file)
  } finally {
    await output.close()
    await rm(draft, { force: true })
  }
  print(
    plain(
      `Saved ${describeSizes(sizes)} from ${worker.url} to ${file}. It holds people's text, so keep it private.`,
    ),
  )
}
