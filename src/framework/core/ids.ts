const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz'

const encode = (bytes: Uint8Array): string => Array.from(bytes, (byte) => ALPHABET[byte % 32]).join('')

/** The same parts always give the same id, which is what makes a repeated request create nothing twice. */
export async function deriveId(length: number, ...parts: string[]): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(JSON.stringify(parts)))
  return encode(new Uint8Array(digest, 0, length))
}

export const deriveJobId = (...parts: string[]): Promise<string> => deriveId(16, ...parts)
export const deriveNonce = (key: string): Promise<string> => deriveId(25, key)
export const isJobId = (text: string): boolean => /^[0-9a-z]{16}$/.test(text)

export function randomId(length: number): string {
  return encode(crypto.getRandomValues(new Uint8Array(length)))
}

/** A 64-bit checksum, for noticing that a value has changed. Not for anything that needs secrecy. */
export function checksum(value: unknown): string {
  const text = JSON.stringify(value)
  let low = 0x811c9dc5
  let high = 0x9e3779b9
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index)
    low = Math.imul(low ^ unit, 0x01000193)
    high = Math.imul(((high << 5) | (high >>> 27)) ^ unit, 0x85ebca6b)
  }
  return `${(low >>> 0).toString(36)}-${(high >>> 0).toString(36)}`
}
