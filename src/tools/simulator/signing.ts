/** An Ed25519 key pair, each half as 64 hex digits. */
export interface Keys {
  publicKey: string
  privateKey: string
}

const PKCS8_PREFIX = '302e020100300506032b657004220420'
const encoder = new TextEncoder()

const toHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
const fromHex = (hex: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))

/** Known to everyone, so that a test's settings can be written down before a simulator exists. */
export const DEFAULT_KEYS: Keys = {
  publicKey: 'aedb6d2382f508cb3daec9c75d9365a92d37f25e2871ee6c3fe9254817992e2e',
  privateKey: toHex(encoder.encode('cogwork simulator: not a secret.')),
}

/** A random key pair, for a simulator whose bot other programs can reach. */
export async function generateKeys(): Promise<Keys> {
  const pair = await crypto.subtle.generateKey('Ed25519', true, ['sign', 'verify'])
  if (!('privateKey' in pair)) throw new TypeError('Ed25519 did not give a key pair.')
  return {
    publicKey: toHex(new Uint8Array(await crypto.subtle.exportKey('raw', pair.publicKey))),
    privateKey: toHex(new Uint8Array(await crypto.subtle.exportKey('pkcs8', pair.privateKey)).slice(-32)),
  }
}

/** The headers with which Discord would send `body` at the time `nowMs`. */
export async function signedHeaders(
  keys: Keys,
  body: string,
  nowMs: number,
): Promise<Record<string, string>> {
  const key = await crypto.subtle.importKey(
    'pkcs8',
    fromHex(PKCS8_PREFIX + keys.privateKey),
    'Ed25519',
    false,
    ['sign'],
  )
  const timestamp = String(Math.floor(nowMs / 1000))
  const signature = await crypto.subtle.sign('Ed25519', key, encoder.encode(timestamp + body))
  return {
    'content-type': 'application/json',
    'user-agent': 'Discord-Interactions/1.0 (+https://discord.com)',
    'x-signature-ed25519': toHex(new Uint8Array(signature)),
    'x-signature-timestamp': timestamp,
  }
}
