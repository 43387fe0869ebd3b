import { type Actor, atLeast, type Level } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'

export interface Target {
  id: string
  scope: Scope
  level: Level
  ownerId: string | null
  creatorId: string
  guardianId: string | null
}

export type Operation =
  | { kind: 'read'; target: Target }
  | { kind: 'control'; target: Target }
  | { kind: 'create'; scope: Scope; level: Level }
  | { kind: 'dispatch'; scope: Scope; builtIn: boolean }

/** `hidden` means that the actor may not even learn that the job exists. */
export type Verdict = { allowed: true } | { allowed: false; hidden: boolean; reason: string }

const ALLOWED: Verdict = { allowed: true }
const deny = (reason: string, hidden = false): Verdict => ({ allowed: false, hidden, reason })

/** Whether the actor is a member, who sees only the jobs they own. */
export function seesOnlyOwnJobs(actor: Actor): boolean {
  return actor.kind === 'user' && !atLeast(actor.level, 'HIGH')
}

function decideControl(actor: Actor, target: Target): Verdict {
  if (actor.kind === 'job' && actor.id === target.id) return ALLOWED
  if (target.guardianId !== null && target.guardianId !== actor.id) return deny('That job is guarded.')
  if (actor.level === 'LOW') return deny('Level LOW may not control jobs.')
  if (target.guardianId === actor.id || target.creatorId === actor.id) return ALLOWED
  if (actor.level === 'MEDIUM') return deny('Level MEDIUM may control only the jobs it created.')
  return atLeast(target.level, actor.level)
    ? deny(`Level ${actor.level} may not control a ${target.level} job that it did not create.`)
    : ALLOWED
}

/** The one permission check, for jobs and people alike. */
export function decide(actor: Actor, operation: Operation): Verdict {
  if (actor.level === 'SYSTEM') return ALLOWED
  const scope = 'target' in operation ? operation.target.scope : operation.scope
  if (scope !== actor.scope)
    return deny('Only level SYSTEM may reach into another scope.', 'target' in operation)
  switch (operation.kind) {
    case 'read':
    case 'control':
      if (seesOnlyOwnJobs(actor) && operation.target.ownerId !== actor.id) {
        return deny("That is someone else's job.", true)
      }
      return operation.kind === 'read' ? ALLOWED : decideControl(actor, operation.target)
    case 'create':
      if (actor.level === 'LOW') return deny('Level LOW may not create jobs.')
      return atLeast(actor.level, operation.level)
        ? ALLOWED
        : deny(`Level ${actor.level} may not create a ${operation.level} job.`)
    case 'dispatch':
      return atLeast(actor.level, operation.builtIn ? 'HIGH' : 'MEDIUM')
        ? ALLOWED
        : deny(`Level ${actor.level} may not dispatch ${operation.builtIn ? 'built-in' : 'custom'} events.`)
  }
}
