import { CogworkError } from './errors.ts'

const MAX_NESTING = 64

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function jsonBytes(value: unknown): number {
  return new TextEncoder().encode(JSON.stringify(value)).length
}

/** Why JSON would not give this value back as it is, or undefined when it would. */
function flaw(value: unknown, path: string, above: object[]): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `${path} is ${value}`
  if (typeof value !== 'object') return `${path} is ${value === undefined ? value : `a ${typeof value}`}`
  if (above.includes(value)) return `${path} contains itself`
  if (above.length >= MAX_NESTING) return `it is nested more than ${MAX_NESTING} deep`
  const prototype: object | null = Object.getPrototypeOf(value)
  const list = Array.isArray(value)
  if (!list && prototype !== null && prototype !== Object.prototype) {
    return `${path} is a ${value.constructor?.name ?? 'class instance'}`
  }
  const trail = [...above, value]
  for (const [key, item] of list ? value.entries() : Object.entries(value)) {
    if (item === undefined && !list) continue
    const found = flaw(item, list ? `${path}[${key}]` : `${path}.${key}`, trail)
    if (found) return found
  }
  return undefined
}

/** A copy of `value` that is safe to store. Throws if it is not plain JSON or is too large. */
export function storable<T>(value: T, what: string, maxBytes: number): T {
  if (value === undefined) return value
  const found = flaw(value, 'value', [])
  if (found) {
    throw new CogworkError(
      'not-storable',
      `${what} cannot be stored: ${found}. Use plain objects, arrays, strings, finite numbers, booleans and null.`,
    )
  }
  const text = JSON.stringify(value)
  // A UTF-16 unit takes at most three bytes, so short values need no encoding pass.
  if (text.length * 3 > maxBytes) {
    const bytes = new TextEncoder().encode(text).length
    if (bytes > maxBytes) {
      throw new CogworkError('too-large', `${what} is ${bytes} bytes as JSON; the limit is ${maxBytes}.`)
    }
  }
  return JSON.parse(text)
}

/** What JSON makes of `value`. For results, which a handler often returns without meaning to. */
export function asJson(value: unknown, what: string, maxBytes: number): unknown {
  let text: string | undefined
  try {
    text = JSON.stringify(value)
  } catch {
    return storable(value, what, maxBytes)
  }
  return text === undefined ? undefined : storable(JSON.parse(text), what, maxBytes)
}

/** Cuts `items` into runs of at most `maxBytes` as JSON. An item larger than that gets a run to itself. */
export function chunkByBytes<T>(items: readonly T[], maxBytes: number): T[][] {
  const chunks: T[][] = []
  let used = Number.POSITIVE_INFINITY
  for (const item of items) {
    const size = jsonBytes(item)
    if (used + size > maxBytes) {
      chunks.push([])
      used = 0
    }
    chunks.at(-1)?.push(item)
    used += size
  }
  return chunks
}
