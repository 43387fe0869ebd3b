// How the management cogs name who did something.
import { type AuditEntry, roleMention, userMention } from 'cogwork'
import { quote } from './_pages.ts'

const nameUser = (id: string): string => (/^\d+$/.test(id) ? userMention(id) : '(erased member)')

export function nameActor(kind: AuditEntry['actorKind'], id: string): string {
  if (kind === 'user') return nameUser(id)
  return `${kind === 'job' ? 'Job' : 'The system'} (${quote(id, 40)})`
}

/** A member or a role. The role @everyone has its server's id. */
export function nameSubject({ kind, id }: { kind: string; id: string }, guildId: string | undefined): string {
  if (kind === 'user') return nameUser(id)
  return id === guildId ? '@everyone' : roleMention(id)
}
