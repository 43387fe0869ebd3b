// A call from a job's code to the engine, while its replay lasts.

import type { Attempt, PostLog } from '../../core/effects.ts'
import type { CallIdentity, CallRecord, News, Wait } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'
import type { Strand } from './strands.ts'

export interface EffectSpec extends CallIdentity {
  kind: 'effect' | 'read' | 'step'
  action(attempt: Attempt, postLog: (key: string) => PostLog): Promise<unknown>
  attempts?: number
  maxBytes?: number
  /** It calls nothing outside the object. */
  local?: boolean
}

/** An answer that a wait could have. Until `take` is called, it is still there for others. */
export type Offer = News & { take?(): void }

export interface WaitSpec extends CallIdentity {
  kind: 'wait'
  deadline(startedAt: number): number
  /** Its deadline is its answer, and not a timeout. */
  sleeps?: boolean
  selector?: string
  /** Where its answer comes from, if that is outside the object. */
  outside?: {
    /** When it must next be asked, if at all. */
    dueAt(wait: Wait): number | null
    ask(wait: Wait): Promise<void>
  }
  /** Its earliest answer, among those that the object has. */
  peek?(wait: Wait): Offer | undefined
  /** Called when the run is suspended on it, to drop what it has turned down. */
  tidy?(): void
  /** Makes the stored answer into what the code is given. */
  revive?(value: unknown): unknown
}

export type CallSpec = EffectSpec | WaitSpec

export interface Call<Spec extends CallSpec = CallSpec> extends PromiseWithResolvers<unknown> {
  spec: Spec
  /** Counts the replay's calls, in the order that the code made them. */
  index: number
  strand: Strand
  /** Unset for a new call, until it begins. */
  record?: CallRecord
  /** It is out, on a try. */
  flying?: boolean
}

/** What a job's code makes its calls to: a replay, or a survey. */
export interface Answerer {
  /** The promise never settles if the run is suspended first, so the code's `catch` and `finally` see nothing. */
  ask<T>(spec: CallSpec): Promise<T>
  /** Nothing that the code does may last. */
  readonly dry: boolean
  readonly signal: AbortSignal
  /** Whether the code has been given all that the journal holds. */
  readonly caughtUp: boolean
  /** How many outcomes it has been given. */
  readonly turn: number
  /** The activation has changed in a way that must be stored before the next effect. */
  touch(): void
}

export const isWait = (call: Call): call is Call<WaitSpec> => call.spec.kind === 'wait'

/** The same on every try and replay, and unlike that of any other call. */
export function keyOf({ key, forks }: Activation, { call, salt }: CallRecord): string {
  const passed = forks.filter((fork) => fork <= call).length
  return `${key}/${call}${passed === 0 ? '' : `~${passed}`}${salt ? `:${salt}` : ''}`
}
