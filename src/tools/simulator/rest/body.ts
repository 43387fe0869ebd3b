import { ApiError } from '../errors.ts'
import { invalid } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { type Upload, uploadOf } from '../rules/uploads.ts'

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new ApiError(50109)
  }
}

/** Reads a JSON or multipart body into the exchange, and returns the files. */
export async function readBody(source: Request | Response, into: { body?: unknown }): Promise<Upload[]> {
  const bytes = await source.arrayBuffer()
  if (bytes.byteLength === 0) return []
  if (bytes.byteLength > LIMITS.requestBytes) throw new ApiError(40005)
  const type = source.headers.get('content-type') ?? ''
  if (/^application\/json\b/i.test(type)) {
    into.body = parseJson(new TextDecoder().decode(bytes))
    return []
  }
  if (!/^multipart\/form-data\b/i.test(type))
    invalid(
      [],
      'CONTENT_TYPE_INVALID',
      'Expected "Content-Type" header to be application/json or multipart/form-data.',
    )
  const form = await new Response(bytes, { headers: { 'content-type': type } })
    .formData()
    .catch(() => invalid([], 'MULTIPART_INVALID', 'Malformed multipart body.'))
  const uploads: Upload[] = []
  into.body = {}
  for (const [key, value] of form) {
    if (key === 'payload_json') into.body = parseJson(typeof value === 'string' ? value : await value.text())
    else if (typeof value === 'string') Object.assign(into.body ?? {}, { [key]: value })
    else {
      const content = new Uint8Array(await value.arrayBuffer())
      const index = /^files\[(\d+)\]$/.exec(key)?.[1]
      uploads.push({ ...uploadOf({ name: value.name, type: value.type, content }), index })
    }
  }
  return uploads
}

/** The `X-Audit-Log-Reason` header, which is URL-encoded. */
export function readReason(headers: Record<string, string>): string | undefined {
  const sent = headers['x-audit-log-reason']
  try {
    return sent ? decodeURIComponent(sent) : undefined
  } catch {
    return sent
  }
}
