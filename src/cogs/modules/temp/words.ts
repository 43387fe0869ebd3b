// How timers are worded.
import { channelMention, roleMention, userMention } from 'cogwork'
import type { Starter } from '../_moderation.ts'
import type { Subject } from './timer.ts'

/** As in "Ended the ban of @Mia". */
export function describe(subject: Subject): string {
  if (subject.kind === 'ban') return `the ban of ${userMention(subject.userId)}`
  if (subject.kind === 'role')
    return `the role ${roleMention(subject.roleId)} of ${userMention(subject.userId)}`
  return `the ${subject.kind} of ${channelMention(subject.channelId)}`
}

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

/** Discord's audit log shows the bot as the one who acted, so the reason names the person. */
export const auditReason = (what: string, { id, name }: Starter, why?: string): string =>
  `${what} by ${name} (${id})${why?.trim() ? `: ${why.trim()}` : ''}`

export const REMEDIES: Record<Subject['kind'], string> = {
  ban: 'Give the bot Ban Members',
  role: 'Give the bot Manage Roles, and a role above that one',
  lock: 'Let the bot view that channel and manage its permissions',
  slowmode: 'Let the bot view and manage that channel',
}
