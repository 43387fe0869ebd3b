// Stands in for @discordjs/rest, of which @discordjs/core calls only five methods.
import { API } from '@discordjs/core/http-only'
import type { Send } from './api.ts'
import { blobOf, checkFiles, type FileInput, type FormFile } from './upload.ts'

interface RawFile {
  name: string
  data: FileInput['content'] | number | boolean
  key?: string
  contentType?: string
}

interface RequestData {
  body?: unknown
  query?: URLSearchParams
  files?: RawFile[]
  reason?: string
  auth?: boolean
  headers?: Record<string, string>
  /** The body's fields go into the form one by one, and not as JSON. */
  appendToFormData?: boolean
  signal?: AbortSignal
}

function readFiles(given: RawFile[]): FormFile[] {
  const files = given.map(({ data, ...file }) => ({
    ...file,
    content: typeof data === 'number' || typeof data === 'boolean' ? String(data) : data,
  }))
  checkFiles(files)
  return files.map(({ key, name, content, contentType }, at) => ({
    field: key ?? `files[${at}]`,
    name,
    blob: blobOf(content, contentType),
  }))
}

function formOf(body: unknown, files: FormFile[]): FormData {
  const form = new FormData()
  for (const [name, value] of Object.entries(body ?? {})) {
    if (value !== undefined) form.append(name, String(value))
  }
  for (const { field, name, blob } of files) form.append(field, blob, name)
  return form
}

export function createApi(send: Send): API {
  const verb =
    (method: string) =>
    (route: string, { body, query, reason, auth, headers, ...more }: RequestData = {}): Promise<unknown> => {
      more.signal?.throwIfAborted()
      const formFiles = readFiles(more.files ?? [])
      // One spelling for each path, so that `request` and `api` share rate limits and identities.
      const path = route.replace(/\/%40(me|original)(?=\/|$)/g, '/@$1')
      const authorization = headers?.Authorization ?? (auth === false ? null : undefined)
      const sent = more.appendToFormData ? formOf(body, formFiles) : body
      return send(method, path, sent, { query, reason, authorization, formFiles })
    }
  const rest = {
    get: verb('GET'),
    post: verb('POST'),
    put: verb('PUT'),
    patch: verb('PATCH'),
    delete: verb('DELETE'),
  }
  return new API(rest as never)
}
