import { verifyKey } from 'discord-interactions'
import { LIMITS } from '../core/limits.ts'
import { parseObject, readBody } from './body.ts'
import { Refusal } from './refusal.ts'

const unsigned = (message: string): Refusal => new Refusal(401, 'bad-signature', message)

const stale = (): Refusal =>
  unsigned(`X-Signature-Timestamp is more than ${LIMITS.signatureAgeMs / 1000} seconds from now.`)

/** Checks that requests come from Discord. It keeps the imported key, which costs as much as a check. */
export class Verifier {
  readonly #publicKey: string
  #key: CryptoKey | undefined

  constructor(publicKey: string) {
    this.#publicKey = publicKey
  }

  /**
   * The request's JSON. Nothing of it is parsed until its signature has been checked. Discord retries a Webhook
   * Event for `retriedMs`, perhaps with its first signature, so one of those may be that much older.
   */
  async read(request: Request, retriedMs = 0): Promise<Record<string, unknown>> {
    const { headers } = request
    const signature = headers.get('x-signature-ed25519') ?? ''
    const timestamp = headers.get('x-signature-timestamp') ?? ''
    if (!/^[0-9a-f]{128}$/i.test(signature) || !/^\d{1,12}$/.test(timestamp)) {
      throw unsigned('X-Signature-Ed25519 or X-Signature-Timestamp is missing or malformed.')
    }
    const ageMs = Date.now() - Number(timestamp) * 1000
    if (ageMs < -LIMITS.signatureAgeMs || ageMs > LIMITS.signatureAgeMs + retriedMs) throw stale()
    this.#key ??= await this.#importKey()
    const bytes = await readBody(request, LIMITS.requestBodyBytes)
    if (!(await verifyKey(bytes, signature, timestamp, this.#key)))
      throw unsigned('The signature is not valid.')
    const payload = parseObject(bytes)
    if (ageMs > LIMITS.signatureAgeMs && !payload.event) throw stale()
    return payload
  }

  async #importKey(): Promise<CryptoKey> {
    if (!/^[0-9a-f]{64}$/.test(this.#publicKey)) {
      throw unsigned('No signature can be checked: DISCORD_PUBLIC_KEY is not set, or malformed.')
    }
    const bytes = Uint8Array.from(this.#publicKey.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))
    return crypto.subtle.importKey('raw', bytes, 'Ed25519', false, ['verify'])
  }
}
