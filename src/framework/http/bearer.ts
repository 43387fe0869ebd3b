import { Refusal } from './refusal.ts'

const digest = (text: string): Promise<ArrayBuffer> =>
  crypto.subtle.digest('SHA-256', new TextEncoder().encode(text))

/** Throws unless the header carries the token. Digests are compared, so the time shows neither text nor length. */
export async function authorize(header: string | undefined, token: string): Promise<void> {
  const offered = /^bearer +(.+)$/i.exec(header ?? '')?.[1] ?? ''
  if (crypto.subtle.timingSafeEqual(await digest(offered), await digest(token))) return
  throw new Refusal(
    401,
    'unauthorized',
    'Send the header "Authorization: Bearer" with the value of ADMIN_TOKEN.',
    {
      'www-authenticate': 'Bearer',
    },
  )
}
