// What was undone and done again by hand looks untouched. Only the server's audit log shows it.
import type { APIAuditLog, APIAuditLogChange } from 'discord-api-types/v10'
import { unlessRefused } from '../../_moderation.ts'
import type { Subject } from '../timer.ts'
import type { Undoing } from './measure.ts'

export const ACTION = { overwriteCreated: 13, overwriteUpdated: 14, memberRolesUpdated: 25 }
const PAGES = { most: 5, entries: 100 }
const DISCORD_EPOCH = 1_420_070_400_000

export type Logged = APIAuditLogChange & {
  by: 'this bot' | 'another bot' | 'a person'
  /** Of a change to an overwrite: the role or the member that it is for. */
  overwriteId?: string
}

type Log = Pick<APIAuditLog, 'audit_log_entries' | 'users'>

async function readLog(
  { discord, guildId, actedAt }: Undoing<Subject>,
  filter: object,
): Promise<Log | undefined> {
  const log: Log = { audit_log_entries: [], users: [] }
  for (let pages = 0; pages < PAGES.most; pages++) {
    const after = log.audit_log_entries.at(-1)?.id ?? String(BigInt(actedAt - DISCORD_EPOCH) << 22n)
    const query = { ...filter, after, limit: PAGES.entries }
    const page = await unlessRefused(
      discord.request<APIAuditLog>('GET', `/guilds/${guildId}/audit-logs`, undefined, { query }),
    )
    if (!page) break
    log.audit_log_entries.push(...page.audit_log_entries)
    log.users.push(...page.users)
    if (page.audit_log_entries.length < PAGES.entries) return log
  }
  return undefined
}

/**
 * What one kind of action has changed in a channel or a member since the timer last acted, oldest first.
 * Undefined if the bot may not read the audit log, or if there is too much of it to read.
 */
export async function changesSince(
  undoing: Undoing<Subject>,
  action: number,
  targetId: string,
): Promise<Logged[] | undefined> {
  const log = await readLog(undoing, { action_type: action, target_id: targetId })
  if (!log) return undefined
  // Discord's OpenAPI description has `target_id` and its manual does not, so the entries are checked for it.
  const entries = log.audit_log_entries.filter(({ target_id }) => target_id === targetId)
  if (entries.length === 0) return []
  const own = await undoing.discord.request<{ id: string }>('GET', '/users/@me')
  const whoIs = (userId: string | null): Logged['by'] =>
    userId === own.id
      ? 'this bot'
      : log.users.some(({ id, bot }) => bot && id === userId)
        ? 'another bot'
        : 'a person'
  return entries.flatMap(({ user_id, options, changes = [] }) =>
    changes.map((change) => ({ ...change, by: whoIs(user_id), overwriteId: options?.id })),
  )
}
