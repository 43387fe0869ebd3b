import { checkList, refuse } from './checks.ts'
import { DISCORD_LIMITS } from './limits.ts'

/** A text file to attach to a message. */
export interface TextFile {
  /** The file's name with its extension, as people see it. */
  name: string
  /** What the file holds. */
  content: string
}

export function checkFiles(files: readonly TextFile[] | undefined): void {
  let bytes = 0
  for (const [index, { name, content }] of checkList('files', files, DISCORD_LIMITS.attachments).entries()) {
    if (!name || typeof content !== 'string') refuse(`files[${index}]`, 'needs a name and text content')
    bytes += new Blob([content]).size
  }
  if (bytes > DISCORD_LIMITS.uploadBytes) {
    refuse('files', `have ${bytes} bytes together, and the limit is ${DISCORD_LIMITS.uploadBytes}`)
  }
}

/** A body as JSON or, when it is a message with `files`, as a multipart form. */
export function encodeBody(body: unknown): string | FormData | undefined {
  if (typeof body !== 'object' || body === null || !('files' in body)) return JSON.stringify(body)
  const { files, ...message } = body as { files?: TextFile[]; attachments?: object[] }
  if (!files?.length) return JSON.stringify(message)
  const attachments = [
    ...(message.attachments ?? []),
    ...files.map(({ name }, id) => ({ id, filename: name })),
  ]
  const form = new FormData()
  form.set('payload_json', JSON.stringify({ ...message, attachments }))
  for (const [index, { name, content }] of files.entries()) {
    form.set(`files[${index}]`, new Blob([content], { type: 'text/plain; charset=utf-8' }), name)
  }
  return form
}
