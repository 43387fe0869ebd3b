// What Discord checks in an Identify.
import { GatewayIntentBits as Intent } from 'discord-api-types/v10'
import type { Simulator } from '../simulator.ts'
import { type Audience, KNOWN_INTENTS } from './audience.ts'

export interface Refusal {
  code: number
  reason: string
}

/** Each privileged intent, and the application flags that grant it. */
const GRANTS: [intent: number, flags: number][] = [
  [Intent.GuildPresences, (1 << 12) | (1 << 13)],
  [Intent.GuildMembers, (1 << 14) | (1 << 15)],
  [Intent.MessageContent, (1 << 18) | (1 << 19)],
]

export function checkToken(sim: Simulator, token: unknown): Refusal | undefined {
  if (String(token).replace(/^Bot /, '') === sim.settings.DISCORD_TOKEN) return undefined
  return { code: 4004, reason: 'Authentication failed.' }
}

/** Who the session is for, or why there will be none. */
export function readIdentify(sim: Simulator, data: unknown, requiredShards: number): Audience | Refusal {
  const { token, intents, properties, shard = [0, 1] } = (data ?? {}) as Record<string, unknown>
  if (typeof token !== 'string' || typeof properties !== 'object' || properties === null) {
    return { code: 4002, reason: 'Identify needs a token and properties.' }
  }
  const badToken = checkToken(sim, token)
  if (badToken) return badToken
  if (!isShard(shard)) return { code: 4010, reason: 'Invalid shard.' }
  if (shard[1] < requiredShards) return { code: 4011, reason: 'Sharding required.' }
  if (typeof intents !== 'number' || (intents & KNOWN_INTENTS) !== intents) {
    return { code: 4013, reason: 'Invalid intent(s).' }
  }
  if (GRANTS.some(([intent, flags]) => intents & intent && !(sim.application.flags & flags))) {
    return { code: 4014, reason: 'Disallowed intent(s).' }
  }
  return { botId: sim.ids.bot, intents, shard }
}

function isShard(value: unknown): value is Audience['shard'] {
  if (!Array.isArray(value) || value.length !== 2 || !value.every(Number.isInteger)) return false
  return value[0] >= 0 && value[0] < value[1]
}
