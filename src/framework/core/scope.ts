/** A server, a user's DMs, or the app. Jobs, events and settings never cross from one to another. */
export type Scope = `guild:${string}` | `user:${string}` | 'app'

/** The scope of a server. */
export const guildScope = (guildId: string): Scope => `guild:${guildId}`
/** The scope of a person's DMs, and of what follows them from server to server. */
export const userScope = (userId: string): Scope => `user:${userId}`

export function isScope(value: unknown): value is Scope {
  return typeof value === 'string' && /^(app|(guild|user):\d{1,20})$/.test(value)
}
