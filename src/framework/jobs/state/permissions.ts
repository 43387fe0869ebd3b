import { nameLevel, needsLevel } from '../../access/grants.ts'
import { type Actor, atLeast, type Level } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'
import { quoteText } from '../../discord/quote.ts'
import { nameHalter } from './notices.ts'
import type { Halter } from './rights-fields.ts'

export interface Target {
  id: string
  scope: Scope
  level: Level
  ownerId: string | null
  creatorId: string
  guardianId: string | null
  haltedBy?: Halter | null
  status?: string
  reason?: string | null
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

/** A moderator's pause or stop binds everyone below their level. Whoever halted their own job may always undo that. */
function decideHalted(actor: Actor, { haltedBy, ownerId, status, reason }: Target): Verdict {
  if (!haltedBy || status === 'killed' || !atLeast(haltedBy.level, 'HIGH')) return ALLOWED
  if (atLeast(actor.level, haltedBy.level) || (haltedBy.id === actor.id && ownerId === actor.id))
    return ALLOWED
  const why = reason ? ` (${quoteText(reason, 200)})` : ''
  const undoing = `Undoing that needs ${nameLevel(haltedBy.level)}.`
  return deny(`It was ${status} by ${nameHalter(haltedBy)}${why}. ${undoing} You can still cancel it.`)
}

/** The check for one control operation, whichever command, button or job asks for it. */
export function decideVerb(actor: Actor, target: Target, verb: string, controlLevel: Level = 'LOW'): Verdict {
  const verdict = decide(actor, { kind: 'control', target })
  if (actor.kind === 'user' && (verdict.allowed || !verdict.hidden)) {
    // A job above MEDIUM that somebody else made acts on its owner, rather than for them.
    const theirs = target.creatorId === actor.id || atLeast('MEDIUM', target.level)
    if (verb === 'kill' && target.ownerId === actor.id && theirs && target.guardianId === null) return ALLOWED
    if (!atLeast(actor.level, controlLevel)) return deny(needsLevel(controlLevel, actor.level).message)
  }
  const lifts = verb !== 'kill' && verb !== 'modify' && verb !== 'unguard'
  return verdict.allowed && lifts ? decideHalted(actor, target) : verdict
}
