import type { APIAttachment } from 'discord-api-types/v10'
import { getMimeType } from 'hono/utils/mime'
import { ApiError } from '../errors.ts'
import type { Field } from './form.ts'
import { LIMITS } from './rules.ts'

/** A file that was uploaded. */
export interface Upload {
  name: string
  /** The media type, such as `image/png`. */
  type: string
  /** In bytes. */
  size: number
  /** Decoded as UTF-8. */
  content: string
  /** The exact bytes, when they are not UTF-8 text. */
  base64?: string
  /** The alt text. */
  description?: string
  spoiler?: boolean
  /** The n of the form field `files[n]`. */
  index?: string
}

/** A file that a person uploads, such as `{ name: 'cat.png', content: bytes }`. */
export interface FileInput {
  /** With its extension. */
  name: string
  /** Text, or bytes. */
  content: string | Uint8Array
  /** Default: the type that goes with the name's extension. */
  type?: string
}

const CHUNK = 0x8000

export function uploadOf({ name, content, type }: FileInput): Upload {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content
  const text = new TextDecoder().decode(bytes)
  const stated = type === 'application/octet-stream' ? undefined : type
  const upload = {
    name,
    type: stated || getMimeType(name.toLowerCase()) || 'application/octet-stream',
    size: bytes.length,
    content: text,
  }
  if (!text.includes('\ufffd') && new TextEncoder().encode(text).length === bytes.length) return upload
  let binary = ''
  for (let at = 0; at < bytes.length; at += CHUNK)
    binary += String.fromCharCode(...bytes.subarray(at, at + CHUNK))
  return { ...upload, base64: btoa(binary) }
}

/**
 * The exact bytes of an uploaded file.
 * @example const [picture] = Object.values(message.files).map(bytesOf)
 */
export function bytesOf(file: Upload): Uint8Array<ArrayBuffer> {
  if (file.base64 === undefined) return new Uint8Array(new TextEncoder().encode(file.content))
  return Uint8Array.from(atob(file.base64), (char) => char.charCodeAt(0))
}

/**
 * Matches a body's `attachments` with its files and, in an edit, with those that the message has.
 * An edit that gives the list keeps only what the list names.
 */
export function readAttachments(
  body: Field,
  files: Upload[],
  previous?: APIAttachment[],
): { attachments: APIAttachment[]; uploads: Upload[] } {
  if (files.some(({ size }) => size > LIMITS.fileBytes)) throw new ApiError(40005)
  const entries = new Map<string, Field>()
  for (const entry of body.at('attachments').list(10)) {
    const id = entry.at('id').required().snowflake()
    if (entries.has(id)) entry.at('id').fail('ATTACHMENT_ID_DUPLICATED', 'Attachment ids must be unique')
    if (!files.some(({ index }) => index === id) && !previous?.some((file) => file.id === id))
      entry.fail('ATTACHMENT_NOT_FOUND', 'Attachment data not found')
    entries.set(id, entry)
  }
  const stays = (id = ''): boolean => !previous || !body.has('attachments') || entries.has(id)
  const described = (id = ''): { description?: string } => {
    const description = entries.get(id)?.at('description').text(1024)
    return description ? { description } : {}
  }
  return {
    attachments: (previous ?? [])
      .filter(({ id }) => stays(id))
      .map((file) => ({ ...file, ...described(file.id) })),
    uploads: files
      .filter(({ index }) => stays(index))
      .map(({ index = '', ...file }) => ({
        ...file,
        name: entries.get(index)?.at('filename').text(1024) || file.name,
        ...described(index),
        ...(entries.get(index)?.at('is_spoiler').boolean() && { spoiler: true }),
      })),
  }
}
