/** Whether `signature`, which is `sha256=` and hex digits, is the HMAC of `body` under `secret`. */
export async function isSigned(body: ArrayBuffer, signature: string, secret: string): Promise<boolean> {
  const pairs = /^sha256=([0-9a-f]{64})$/.exec(signature)?.[1]?.match(/../g)
  if (!pairs) return false
  const algorithm = { name: 'HMAC', hash: 'SHA-256' }
  const key = await crypto.subtle.importKey('raw', new TextEncoder().encode(secret), algorithm, false, [
    'verify',
  ])
  // `verify` takes the same time however much of a wrong signature is right.
  return crypto.subtle.verify(
    'HMAC',
    key,
    Uint8Array.from(pairs, (pair) => Number.parseInt(pair, 16)),
    body,
  )
}
