// How the management cogs name who did something.
import { type AuditEntry, roleMention, userMention } from 'cogwork'
import { quote } from './_pages.ts'

const isSnowflake = (id: string): boolean => /^\d{1,20}$/.test(id)

export function nameActor(kind: AuditEntry['actorKind'], id: string): string {
  if (kind === 'user') return isSnowflake(id) ? userMention(id) : 'Someone whose data was erased'
  return `${kind === 'job' ? 'Job' : 'The system'} (${quote(id, 60)})`
}

/** A member or a role. The role @everyone has its server's id. */
export function nameSubject({ kind, id }: { kind: string; id: string }, guildId: string | undefined): string {
  if (kind === 'user') return userMention(id)
  return id === guildId ? '@everyone' : roleMention(id)
}
