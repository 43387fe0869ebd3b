import { Config } from '../../framework/core/settings.ts'
import type { Simulator } from '../simulator/index.ts'

/** What makes plain chat, reactions, joins and prefix commands work locally with no set-up. */
const DEFAULTS = {
  GATEWAY_INTENTS:
    'GUILDS,GUILD_MEMBERS,GUILD_MESSAGES,GUILD_MESSAGE_REACTIONS,DIRECT_MESSAGES,DIRECT_MESSAGE_REACTIONS,MESSAGE_CONTENT',
  COMMAND_PREFIX: '!',
}

/** The dev server's settings: the project's own, but with the simulator's credentials in place of Discord's. */
export function devSettings<Own extends object>(
  own: Own,
  sim: Pick<Simulator, 'settings'>,
  fallbackAdminToken: string,
): Own & Simulator['settings'] & { ADMIN_TOKEN: string } {
  const config = new Config(own)
  return {
    ...DEFAULTS,
    ...own,
    ...sim.settings,
    OWNER_IDS: [sim.settings.OWNER_IDS, ...config.list('OWNER_IDS')].join(),
    ADMIN_TOKEN: config.get('ADMIN_TOKEN') ?? fallbackAdminToken,
  }
}
