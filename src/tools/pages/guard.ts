const LOOPBACK_HOST = /^(?:localhost|127\.0\.0\.1|\[::1\])(?::\d{1,5})?$/

/** Why a request must be refused, if so. These servers ask for no password, so only their own page may use them. */
export function refusal(method: string, headers: Headers, name: string): string | undefined {
  const host = headers.get('host')?.toLowerCase() ?? ''
  // A foreign name can be made to resolve to this machine, and its pages would then count as the same origin.
  if (!LOOPBACK_HOST.test(host)) return `The ${name} answers only as localhost or 127.0.0.1.`
  const origin = headers.get('origin') ?? `http://${host}`
  const site = headers.get('sec-fetch-site') ?? 'none'
  const followsLink = method === 'GET' && headers.get('sec-fetch-dest') === 'document'
  if (origin !== `http://${host}` || !(site === 'none' || site === 'same-origin' || followsLink)) {
    return `The ${name} refuses requests from other origins.`
  }
  // No browser sends JSON across origins without asking first.
  if (method !== 'GET' && !/^application\/json\b/i.test(headers.get('content-type') ?? '')) {
    return `The ${name} takes only application/json.`
  }
  return undefined
}

/** Pictures may come from elsewhere, but the page asks the person before it loads one. */
export const SAFE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' http: https:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
}
