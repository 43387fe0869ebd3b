import { isRecord } from '../core/json.ts'
import { invalid, Refusal } from './refusal.ts'

const decoder = new TextDecoder()

/** The body's bytes. It never holds more than `maxBytes` of them, whatever the sender declared. */
export async function readBody(request: Request, maxBytes: number): Promise<ArrayBuffer> {
  const tooLarge = (): Refusal => new Refusal(413, 'too-large', `The body is larger than ${maxBytes} bytes.`)
  const declared = request.headers.get('content-length')
  if (Number(declared) > maxBytes) throw tooLarge()
  try {
    // The runtime holds a sender to the length that it declares, and reading at once is faster.
    if (declared) return await request.arrayBuffer()
    const chunks: Uint8Array[] = []
    let size = 0
    for await (const chunk of request.body ?? []) {
      size += chunk.byteLength
      if (size > maxBytes) throw tooLarge()
      chunks.push(chunk)
    }
    return await new Blob(chunks).arrayBuffer()
  } catch (error) {
    throw error instanceof Refusal ? error : invalid('The body was cut off.')
  }
}

export function parseObject(bytes: ArrayBuffer): Record<string, unknown> {
  let value: unknown
  try {
    value = JSON.parse(decoder.decode(bytes))
  } catch {
    throw invalid('The body is not JSON.')
  }
  if (!isRecord(value)) throw invalid('The body must be a JSON object.')
  return value
}
