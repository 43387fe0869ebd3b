// It uses no Workers API, so the command line can share it.

/** Each intent's bit position, under Discord's name for it. */
export const INTENT_BITS: Readonly<Record<string, number>> = {
  GUILDS: 0,
  GUILD_MEMBERS: 1,
  GUILD_MODERATION: 2,
  GUILD_EXPRESSIONS: 3,
  GUILD_INTEGRATIONS: 4,
  GUILD_WEBHOOKS: 5,
  GUILD_INVITES: 6,
  GUILD_VOICE_STATES: 7,
  GUILD_PRESENCES: 8,
  GUILD_MESSAGES: 9,
  GUILD_MESSAGE_REACTIONS: 10,
  GUILD_MESSAGE_TYPING: 11,
  DIRECT_MESSAGES: 12,
  DIRECT_MESSAGE_REACTIONS: 13,
  DIRECT_MESSAGE_TYPING: 14,
  MESSAGE_CONTENT: 15,
  GUILD_SCHEDULED_EVENTS: 16,
  AUTO_MODERATION_CONFIGURATION: 20,
  AUTO_MODERATION_EXECUTION: 21,
  GUILD_MESSAGE_POLLS: 24,
  DIRECT_MESSAGE_POLLS: 25,
}

const bare = (name: string): string => name.toUpperCase().replace(/[-_]/g, '')
const BY_BARE_NAME = new Map(Object.keys(INTENT_BITS).map((name) => [bare(name), name]))

export interface Intents {
  /** Discord's names for those in force. Empty means no Gateway. */
  names: string[]
  bits: number
  /** What is wrong with the setting. The Gateway does not connect while it is set. */
  problem?: string
}

/** Reads GATEWAY_INTENTS, in any spelling (`GuildMessages`). GUILDS is added: without it a removal goes unseen. */
export function readIntents(given: readonly string[]): Intents {
  if (given.length === 0) return { names: [], bits: 0 }
  const names = [...new Set(['GUILDS', ...given.flatMap((name) => BY_BARE_NAME.get(bare(name)) ?? [])])]
  const bits = names.reduce((sum, name) => sum | (1 << (INTENT_BITS[name] ?? 0)), 0)
  // /health is public, and a secret may have been pasted here by mistake, so only what looks like a name is quoted.
  const unknown = given.flatMap((name, index) =>
    BY_BARE_NAME.has(bare(name)) ? [] : /^[a-z_-]{1,32}$/i.test(name) ? name : `entry ${index + 1}`,
  )
  if (unknown.length === 0) return { names, bits }
  const known = Object.keys(INTENT_BITS).join(', ')
  return {
    names,
    bits,
    problem: `GATEWAY_INTENTS has an unknown intent (${unknown.join(', ')}). Use: ${known}.`,
  }
}
