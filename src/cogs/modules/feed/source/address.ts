import ipaddr from 'ipaddr.js'
import { FeedError } from '../feed-error.ts'

declare const allowed: unique symbol
/** An address that passed `allowAddress`. Nothing else can be downloaded. */
export type AllowedUrl = URL & { readonly [allowed]: true }

const MAX_ADDRESS_CHARS = 1000

// Endings that only private networks resolve, then public services that resolve names to private addresses.
const PRIVATE_NAME =
  /(^|\.)(localhost|localdomain|local|internal|intranet|private|corp|home|lan|svc|arpa|nip\.io|sslip\.io|xip\.io|localtest\.me|lvh\.me)$/

/** Reads an address as people paste it: in <brackets> or quotes, with no scheme, or with `feed:`. */
export function parseTypedAddress(typed: string): URL {
  const text = typed
    .trim()
    .replace(/^[<"'`“‘]+|[>"'`”’]+$/g, '')
    .replace(/^feed:(?=https?:)|^feed:\/\//i, '')
  const hasScheme = /^[a-z][a-z\d+.-]*:(?!\d+([/?#]|$))/i.test(text)
  const url = URL.parse(hasScheme ? text : `https://${text}`)
  if (url) return url
  throw new FeedError(
    'feed-address',
    'That is not a web address. Give one like `https://example.com/feed.xml`.',
  )
}

/** Passes http(s) addresses with a public name, and those whose `host` or `host:port` is trusted. It looks up no name. */
export function allowAddress(address: URL, trustedHosts: readonly string[]): AllowedUrl {
  const url = new URL(address)
  url.hash = ''
  const problem = findProblem(url, trustedHosts)
  if (problem) throw new FeedError('feed-address', problem)
  return url as AllowedUrl
}

/** Where a redirect leads, held to the same rules as the first address. */
export function allowRedirect(
  location: string | null,
  from: URL,
  trustedHosts: readonly string[],
): AllowedUrl {
  const url = location ? URL.parse(location, from.href) : null
  if (!url) throw new FeedError('feed-redirects', 'The server redirects without saying where to.')
  const problem = findProblem(url, trustedHosts)
  if (problem)
    throw new FeedError('feed-address', `The server redirects to an address that is refused. ${problem}`)
  return allowAddress(url, trustedHosts)
}

function findProblem(url: URL, trustedHosts: readonly string[]): string | undefined {
  if (url.protocol !== 'http:' && url.protocol !== 'https:')
    return 'Only http and https addresses can be read.'
  if (url.username || url.password) return 'An address cannot hold a user name or password.'
  if (url.href.length > MAX_ADDRESS_CHARS)
    return `An address can be at most ${MAX_ADDRESS_CHARS} characters long.`
  if (trustedHosts.some((entry) => covers(entry, url))) return undefined
  if (!isPublic(hostOf(url))) {
    const hint = /^[\w-]+$/.test(url.hostname)
      ? ' Give a whole address, such as `https://example.com/feed.xml`.'
      : ''
    return `Only public hosts can be read.${hint} The bot's operator can allow others in \`FEED_TRUSTED_HOSTS\`.`
  }
  return ipaddr.isValid(hostOf(url))
    ? "The bot runs on Cloudflare, which cannot fetch from an IP address. Give the site's name instead."
    : undefined
}

// URL has already turned octal, hexadecimal, short and full-width spellings of an IP address into the usual one.
function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$|\.+$/g, '')
}

function isPublic(host: string): boolean {
  if (!ipaddr.isValid(host)) return host.includes('.') && !PRIVATE_NAME.test(host)
  const ip = ipaddr.parse(host)
  // ipaddr.js calls unassigned IPv6 space unicast, including the old ::a.b.c.d form of IPv4 addresses.
  return ip.range() === 'unicast' && (ip.kind() === 'ipv4' || ip.match(ipaddr.parseCIDR('2000::/3')))
}

function covers(entry: string, url: URL): boolean {
  const authority = ipaddr.IPv6.isValid(entry) ? `[${entry}]` : entry.replace(/^https?:\/\/|\/.*$/gi, '')
  const trusted = URL.parse(`${url.protocol}//${authority}`)
  if (!trusted || hostOf(trusted) !== hostOf(url)) return false
  return !/:\d+$/.test(authority) || trusted.port === url.port
}
