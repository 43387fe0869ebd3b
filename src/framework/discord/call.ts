// Turns what an author asked for into one checked call, and says which call it is.
import type { EffectIdentity } from '../core/effects.ts'
import { checksum } from '../core/ids.ts'
import { isRecord } from '../core/json.ts'
import { refuse } from './checks.ts'
import { truncate } from './format.ts'
import { DISCORD_LIMITS } from './limits.ts'
import { type AnyMessage, checkModal, type ModalInput, prepareMessage } from './message.ts'
import { type Route, routeOf } from './route.ts'
import { detachFiles, type FileInput, type FormFile } from './upload.ts'

type QueryValue = string | number | bigint | boolean | null | undefined

/** What `discord.request` takes beside the body. */
export interface RequestOptions {
  /** Shown in the server's audit log. It is cut to Discord's 512 characters. */
  reason?: string
  /** Added to the path. A list repeats its name, and `undefined` and `null` are left out. */
  query?: URLSearchParams | Readonly<Record<string, QueryValue | readonly QueryValue[]>>
  /** Uploaded with the body, and attached to its message. */
  files?: readonly FileInput[]
}

/** What `discord.api` needs as well. */
export interface CallOptions extends RequestOptions {
  /** Files that go as they are, with no entry under `attachments`. */
  formFiles?: FormFile[]
  /** In place of the bot's token. Null sends none. */
  authorization?: string | null
}

export interface Call {
  method: string
  /** With its query. */
  path: string
  route: Route
  body: unknown
  files: FormFile[]
  reason?: string
  authorization?: string | null
}

const NEW_MESSAGE = /^POST \/(channels\/:id\/messages|webhooks\/:id\/:token)$/
const EDITED_MESSAGE = /^PATCH \/(channels\/:id|webhooks\/:id\/:token)\/messages\/[^/]+$/
const CALLBACK = { message: 4, update: 7, modal: 9 }

function withQuery(path: string, query: RequestOptions['query']): string {
  const pairs = query instanceof URLSearchParams ? [...query] : Object.entries(query ?? {})
  const search = new URLSearchParams()
  for (const [name, values] of pairs) {
    for (const value of [values].flat()) {
      if (value === undefined || value === null) continue
      if (typeof value === 'object') refuse(`query.${name}`, 'must be text, a number, true or false')
      search.append(name, String(value))
    }
  }
  return search.size > 0 ? `${path}${path.includes('?') ? '&' : '?'}${search}` : path
}

function readReason(reason: unknown): string | undefined {
  if (reason === undefined || reason === null) return undefined
  if (typeof reason !== 'string') refuse('reason', 'must be a string')
  return truncate(reason.trim().toWellFormed(), DISCORD_LIMITS.reasonChars) || undefined
}

function withFiles(message: unknown, files: readonly FileInput[] = []): unknown {
  if (files.length === 0) return message
  const body = typeof message === 'string' ? { content: message } : (message ?? {})
  if (!isRecord(body)) refuse('the body', 'must be an object when there are files')
  return { ...body, files: [body.files ?? [], files].flat() }
}

/** Gives a body that carries a message its checks and `allowed_mentions`, whichever method it came through. */
function prepareBody(route: string, input: unknown, options: CallOptions): Pick<Call, 'body' | 'files'> {
  const { files: given, formFiles = [] } = options
  const prepare = (message: unknown, edit: boolean, more = given) =>
    detachFiles(prepareMessage(withFiles(message, more) as AnyMessage, { edit, uploads: formFiles.length }))
  if (NEW_MESSAGE.test(route) || EDITED_MESSAGE.test(route)) {
    const { message, files } = prepare(input, route.startsWith('PATCH'))
    return { body: message, files }
  }
  if (isRecord(input) && route === 'POST /channels/:id/threads' && input.message) {
    const { files: beside = [], ...post } = input as { files?: FileInput[] }
    const { message, files } = prepare(input.message, false, [...beside, ...(given ?? [])])
    return { body: { ...post, message }, files }
  }
  if (isRecord(input) && route === 'POST /interactions/:id/:token/callback') {
    if (input.type === CALLBACK.modal) {
      return { body: { ...input, data: checkModal(input.data as ModalInput) }, files: [] }
    }
    if (input.type === CALLBACK.message || input.type === CALLBACK.update) {
      const { message, files } = prepare(input.data, input.type === CALLBACK.update)
      return { body: { ...input, data: message }, files }
    }
  }
  const { message, files } = detachFiles(withFiles(input, given))
  return { body: message, files }
}

export function prepareCall(method: string, path: string, input: unknown, options: CallOptions = {}): Call {
  const route = routeOf(method, path)
  const { body, files } = prepareBody(route.name, input, options)
  if (route.name.startsWith('GET ') && body !== undefined) {
    refuse('a GET', 'has no body. Pass undefined, and then { query }')
  }
  return {
    method: method.toUpperCase(),
    path: withQuery(path, options.query),
    route,
    body,
    files: [...files, ...(options.formFiles ?? [])],
    reason: readReason(options.reason),
    authorization: options.authorization,
  }
}

/** A file counts by its name and size, so that its bytes are neither read nor stored. */
export function identify(name: string, { method, path, route, body, files }: Call): EffectIdentity {
  // A webhook's path holds its token, which must not be stored.
  const target = route.name.includes('/:token') ? `${route.name} ${checksum(path)}` : `${method} ${path}`
  const sizes = files.map((file) => [file.name, file.blob.size])
  const said = body instanceof URLSearchParams ? String(body) : body
  return { name, target, detail: sizes.length > 0 ? [said, sizes] : said }
}
