// What was undone and done again by hand looks untouched. Only the server's audit log shows it.
import type { APIAuditLog, APIAuditLogChange } from 'discord-api-types/v10'
import { isRefusal } from '../../_moderation.ts'
import type { Subject } from '../timer.ts'
import type { Undoing } from './measure.ts'

export const ACTION = { overwriteCreated: 13, overwriteUpdated: 14, memberRolesUpdated: 25 }
const DISCORD_EPOCH = 1_420_070_400_000

export type Logged = APIAuditLogChange & {
  byBot: boolean
  /** Of a change to an overwrite: the role or the member that it is for. */
  overwriteId?: string
}

/**
 * What one kind of action has changed in a channel or a member since the timer last acted, oldest first.
 * Undefined if the bot may not read the audit log.
 */
export async function changesSince(
  { discord, guildId, actedAt }: Undoing<Subject>,
  action: number,
  targetId: string,
): Promise<Logged[] | undefined> {
  const after = String(BigInt(actedAt - DISCORD_EPOCH) << 22n)
  const query = { action_type: action, target_id: targetId, after, limit: 100 }
  const log = await discord
    .request<APIAuditLog>('GET', `/guilds/${guildId}/audit-logs`, undefined, { query })
    .catch((error: unknown) => {
      if (!isRefusal(error)) throw error
    })
  // Discord's OpenAPI description has `target_id` and its manual does not, so it is not relied on.
  const entries = log?.audit_log_entries.filter(({ target_id }) => target_id === targetId)
  if (!entries?.length) return entries && []
  const bot = await discord.request<{ id: string }>('GET', '/users/@me')
  return entries.flatMap(({ user_id, options, changes = [] }) =>
    changes.map((change) => ({ ...change, byBot: user_id === bot.id, overwriteId: options?.id })),
  )
}
