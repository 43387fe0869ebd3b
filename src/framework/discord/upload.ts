import { isRecord } from '../core/json.ts'
import { checkList, checkText, refuse } from './checks.ts'
import { DISCORD_LIMITS as MAX } from './limits.ts'

/** A text file to attach to a message. */
export interface TextFile {
  /** The file's name with its extension, as people see it. */
  name: string
  /** What the file holds. */
  content: string
}

/** A file to upload. An embed or a component shows it as `attachment://` and its name. */
export interface FileInput {
  /** With its extension, by which Discord decides how to show it. */
  name: string
  /** Text, or bytes. */
  content: string | Uint8Array | ArrayBuffer | Blob
  /** The alt text. */
  description?: string
}

/** One file of a multipart form, under the name of its field. */
export interface FormFile {
  field: string
  name: string
  blob: Blob
}

const isContent = (content: unknown): boolean =>
  typeof content === 'string' ||
  content instanceof Blob ||
  content instanceof ArrayBuffer ||
  ArrayBuffer.isView(content)

function sizeOf(content: FileInput['content']): number {
  if (typeof content === 'string') return new Blob([content]).size
  return content instanceof Blob ? content.size : content.byteLength
}

export function checkFiles(files: readonly FileInput[] | undefined): void {
  let total = 0
  for (const [index, { name, content, description }] of checkList(
    'files',
    files,
    MAX.attachments,
  ).entries()) {
    const path = `files[${index}]`
    if (!name || typeof name !== 'string' || !isContent(content)) {
      refuse(path, 'needs a name, and content that is text, a Uint8Array or a Blob')
    }
    checkText(`${path}.description`, description, MAX.altTextChars)
    const bytes = sizeOf(content)
    if (bytes > MAX.uploadBytes) refuse(path, `has ${bytes} bytes, and the limit is ${MAX.uploadBytes}`)
    total += bytes
  }
  if (total > MAX.requestBytes) {
    refuse('files', `have ${total} bytes together, and the limit is ${MAX.requestBytes}`)
  }
}

/** Copies the content, so that a retry sends the same bytes even if the caller has used its buffer again. */
export function blobOf(content: FileInput['content'], type?: string): Blob {
  if (content instanceof Blob) return content
  const fallback = typeof content === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream'
  return new Blob([content as string | ArrayBuffer], { type: type ?? fallback })
}

/** Takes a message's `files` out of it, and lists each under `attachments`, unless the caller has. */
export function detachFiles<T>(message: T): { message: T; files: FormFile[] } {
  if (!isRecord(message) || !('files' in message)) return { message, files: [] }
  const { files, ...rest } = message as { files?: FileInput[]; attachments?: { id: string | number }[] }
  if (!files?.length) return { message: rest as T, files: [] }
  checkFiles(files)
  const given = rest.attachments ?? []
  const added = files.map(({ name, description }, id) => ({
    filename: name,
    description,
    ...given.find((entry) => String(entry.id) === String(id)),
    id,
  }))
  const kept = given.filter((entry) => !added.some(({ id }) => String(id) === String(entry.id)))
  return {
    message: { ...rest, attachments: checkList('attachments', [...kept, ...added], MAX.attachments) } as T,
    files: files.map(({ name, content }, at) => ({ field: `files[${at}]`, name, blob: blobOf(content) })),
  }
}

/** A body as JSON or, with files, as a multipart form. A form is sent as it is. */
export function encodeBody(
  body: unknown,
  files: readonly FormFile[] = [],
): string | FormData | URLSearchParams | undefined {
  if (body instanceof FormData || body instanceof URLSearchParams) return body
  if (files.length === 0) return JSON.stringify(body)
  const form = new FormData()
  if (body !== undefined) form.set('payload_json', JSON.stringify(body))
  for (const { field, name, blob } of files) form.append(field, blob, name)
  return form
}
