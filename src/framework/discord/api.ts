// `discord.api`: the methods of @discordjs/core, which build paths and bodies, over our own calls.
import type { API, OAuth2API } from './api-types.ts'
import type { CallOptions } from './call.ts'
import { DiscordError } from './errors.ts'

/** Every route of Discord's API as a typed method, such as `guilds.banUser`. They are those of `@discordjs/core`. */
export interface DiscordApi extends Omit<API, 'rest' | 'oauth2'> {
  /** As in `@discordjs/core`, but `generateAuthorizationURL` has to be awaited too. */
  readonly oauth2: Omit<OAuth2API, 'generateAuthorizationURL' | 'rest'> & {
    generateAuthorizationURL(...args: Parameters<OAuth2API['generateAuthorizationURL']>): Promise<string>
  }
}

export type Send = (method: string, path: string, body: unknown, options: CallOptions) => Promise<unknown>

type Method = (...args: unknown[]) => unknown
type Groups = Record<string, Record<string, Method | undefined> | undefined>

/** What the language asks of any object, as `await` asks for `then`. */
const isProbe = (name: string | symbol): name is symbol =>
  typeof name === 'symbol' || name === 'then' || name === 'toJSON' || name in Object.prototype

const lazily = <T>(get: (name: string) => T): object =>
  new Proxy({}, { get: (target, name) => (isProbe(name) ? Reflect.get(target, name) : get(name)) })

let library: typeof import('./api-adapter.ts') | undefined

/** The library is large, so it is loaded by the first call, and a bot that makes none never runs it. */
export function lazyApi(send: Send): DiscordApi {
  const invoke = async (group: string, name: string, args: unknown[]): Promise<unknown> => {
    library ??= await import('./api-adapter.ts')
    const methods = (library.createApi(send) as unknown as Groups)[group]
    if (typeof methods?.[name] !== 'function') {
      throw new DiscordError('invalid', `discord.api.${group}.${name} is not a method of @discordjs/core.`)
    }
    return methods[name](...args)
  }
  return lazily((group) =>
    lazily(
      (name) =>
        (...args: unknown[]) =>
          invoke(group, name, args),
    ),
  ) as DiscordApi
}
