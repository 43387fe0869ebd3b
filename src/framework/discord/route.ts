import { DiscordError } from './errors.ts'

/** A call as rate limits see it. It holds no token, so it may be logged and sent to the Pacer. */
export interface Route {
  /** The method and path with their parameters blanked, such as `POST /channels/:id/messages`. */
  name: string
  /** The channel, server or webhook that the limit is counted for. Empty when there is none. */
  major: string
}

/** Checks that a path stays under the API's base, and finds its route. */
export function routeOf(method: string, path: string): Route {
  const [pathname = ''] = path.split('?')
  if (!/^(\/[^/\\#\s]+)+$/.test(pathname) || /\/(\.|%2e){1,2}(\/|$)/i.test(pathname)) {
    throw new DiscordError(
      'invalid',
      'A Discord path must look like /channels/123/messages, with no empty part.',
    )
  }
  const template = pathname
    .replace(/^(\/(?:webhooks|interactions)\/[^/]+)\/[^/]+/, '$1/:token')
    .replace(/^(\/(?:invites|guilds\/templates))\/[^/]+/, '$1/:code')
    .replace(/\/reactions\/[^/]+/, '/reactions/:emoji')
    .replace(/\/\d+(?=\/|$)/g, '/:id')
  return {
    name: `${method.toUpperCase()} ${encodeURI(template.toWellFormed()).slice(0, 200)}`,
    major: /^\/(?:channels|guilds|webhooks)\/(\d{1,20})(\/|$)/.exec(pathname)?.[1] ?? '',
  }
}

/** Returns an id that is safe to put in a path. */
export function snowflake(id: string, what: string): string {
  if (typeof id === 'string' && /^\d{1,20}$/.test(id)) return id
  throw new DiscordError('invalid', `The ${what} id must be a string of digits.`)
}
