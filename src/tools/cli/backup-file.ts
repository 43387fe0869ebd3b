// Reads a backup as a stream, so that its size does not matter.
import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { BACKUP_FORMAT, type Header, type Line, type Trailer } from '../../framework/core/backup.ts'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'

const LINE_BREAK = 10

/** Node's own reader also breaks lines at characters that JSON leaves as they are. */
async function* linesOf(file: string): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = []
  try {
    for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
      let from = 0
      for (let end = chunk.indexOf(LINE_BREAK); end >= 0; end = chunk.indexOf(LINE_BREAK, from)) {
        yield Buffer.concat([...pieces, chunk.subarray(from, end)])
        ;[pieces, from] = [[], end + 1]
      }
      pieces.push(chunk.subarray(from))
    }
  } catch (cause) {
    throw new CogworkError('backup', `${file} cannot be read: ${messageOf(cause)}`, { cause })
  }
  yield Buffer.concat(pieces)
}

/** Calls `visit` for each line between the header and the trailer. Only its return says that the file is whole. */
export async function readBackup(
  file: string,
  visit: (line: Line, text: string, header: Header) => unknown,
): Promise<Header> {
  const refuse = (fault: string): CogworkError => new CogworkError('backup', `${file} ${fault}`)
  const hash = createHash('sha256')
  let header: Header | undefined
  let trailer: Trailer | undefined
  let number = 0
  for await (const bytes of linesOf(file)) {
    number++
    // An editor or git may have added a byte-order mark, or changed the ends of the lines.
    const text = bytes.toString().trim()
    if (!text) continue
    let line: Header | Line | Trailer | undefined
    try {
      line = JSON.parse(text)
    } catch {}
    if (!header && line?.kind !== 'cogwork-backup') break
    if (!line || trailer) throw refuse(`is cut short or damaged, at line ${number}.`)
    if (line.kind === 'end') trailer = line
    else hash.update(`${text}\n`)
    if (line.kind === 'cogwork-backup') {
      if (line.format !== BACKUP_FORMAT)
        throw refuse(`has format ${line.format}, which needs a newer Cogwork.`)
      header = line
    } else if (line.kind !== 'end') await visit(line, text, header as Header)
  }
  if (!header) throw refuse('is not a Cogwork backup.')
  if (!trailer) throw refuse('is cut short: its last line is missing.')
  if (trailer.sha256 !== hash.digest('hex')) throw refuse('is damaged: its checksum does not match.')
  return header
}
