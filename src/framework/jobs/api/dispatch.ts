// Dispatch on someone's behalf: the permission check, and each listener's result.

import type { Poll, Ready, Watch } from '../../core/effects.ts'
import { checksum } from '../../core/ids.ts'
import { JobError, notFound } from '../../core/job-error.ts'
import { storable } from '../../core/json.ts'
import { systemActor } from '../../core/levels.ts'
import { LIMITS } from '../../core/limits.ts'
import { isScope, type Scope } from '../../core/scope.ts'
import { auditEntry, writeAudit } from '../../db/audit.ts'
import { callBus } from '../../events/bus-stub.ts'
import { BaseEvent, CustomEvent, type Envelope, seal } from '../../events/event.ts'
import { timeOf } from '../../events/event-log.ts'
import { isCustom, isEventName, isReservedName } from '../../events/match.ts'
import { listenerJobId, type Recipient } from '../../events/publisher.ts'
import { reviveError } from '../../rpc/stored-error.ts'
import type { StoredResult } from '../state/observe.ts'
import { decide } from '../state/permissions.ts'
import { pollJob } from './proxy.ts'
import type { JobCaller } from './services.ts'

/** How an event is dispatched. */
export interface DispatchOptions {
  /** A second event with this id, within an hour, is dropped. */
  id?: string
  /** Only SYSTEM may name another scope. */
  scope?: Scope
}

/** What a listener returned, or the error that it threw. */
export type ListenerOutcome = { ok: true; value: unknown } | { ok: false; error: Error }

/** Await it for the listener's value or error. Until then it costs nothing. */
export interface ListenerResult extends PromiseLike<ListenerOutcome> {
  /** As `cog.name`. */
  listener: string
}

/** What came of dispatching an event. */
export interface Dispatched {
  /** The event's id. */
  id: string
  /** False when the id had been seen before. */
  fresh: boolean
  /** One for each listener that the event reached. */
  results: ListenerResult[]
}

/** A custom event with no class of its own. */
export function namedEvent(name: string, data: unknown = null): CustomEvent {
  return Object.assign(new CustomEvent(data), { name })
}

/** An event that was given by name takes the class of that name, so that it reaches listeners of the classes above. */
function classed({ runtime }: JobCaller, event: BaseEvent): BaseEvent {
  const known = event.constructor === CustomEvent && runtime.cogs.eventClasses.get(event.name)
  return known && known.prototype instanceof CustomEvent
    ? Reflect.construct(BaseEvent, [event.data], known)
    : event
}

function checked(event: BaseEvent, origin: Pick<Envelope, 'id' | 'scope' | 'depth'>): Envelope {
  const envelope = seal(event, origin)
  const custom = isCustom(envelope)
  if (!isEventName(envelope.name)) {
    throw new JobError(
      'invalid',
      'An event name is up to 100 letters, digits, - and _, in parts joined by dots.',
    )
  }
  if (custom && isReservedName(envelope.name)) {
    throw new JobError('invalid', `${envelope.name} is a name of the framework's. Give the event another.`)
  }
  if (!isScope(envelope.scope)) throw new JobError('invalid', 'scope must be app, guild:<id> or user:<id>.')
  const data = storable(
    envelope.data,
    "The event's data",
    custom ? LIMITS.customEventBytes : LIMITS.eventBytes,
  )
  return { ...envelope, data }
}

async function pollListener(
  caller: JobCaller,
  { scope, seq, to }: { scope: Scope; seq: number; to: Recipient },
  watch?: Watch,
): Promise<Ready<StoredResult>> {
  const source = `batch/${checksum([scope, seq, to])}`
  const watcher = caller.waiter && watch && { jobId: caller.waiter.id, source, until: watch.deadline }
  if (to.key !== undefined) watch?.expect(source)
  const id =
    to.key === undefined
      ? await listenerJobId(scope, to.type, seq)
      : await callBus(caller.runtime.env, scope, (bus) => bus.batchOf(seq, to, watcher))
  if (id === null) return undefined
  try {
    if (id === undefined) throw notFound()
    return await pollJob(
      caller,
      id,
      { actor: systemActor('dispatch', scope), want: { kind: 'result' } },
      watch,
    )
  } catch (error) {
    if (!(error instanceof JobError && error.code === 'not-found')) throw error
  }
  watch?.cancel()
  // A recent event's job may not have been created yet.
  if (Date.now() - timeOf(seq) < LIMITS.eventMemoryMs) return undefined
  return {
    value: { error: { name: 'Error', message: "The listener's result is no longer kept.", fields: {} } },
  }
}

function lazyResult(listener: string, fetch: () => Promise<StoredResult>): ListenerResult {
  let outcome: Promise<ListenerOutcome> | undefined
  return {
    listener,
    // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited, and does no work until it is.
    then(fulfilled, rejected) {
      outcome ??= fetch().then((stored) =>
        'error' in stored
          ? { ok: false, error: reviveError(stored.error) }
          : { ok: true, value: stored.value },
      )
      return outcome.then(fulfilled, rejected)
    },
  }
}

export async function dispatchEvent(
  caller: JobCaller,
  event: BaseEvent,
  options: DispatchOptions = {},
): Promise<Dispatched> {
  const { runtime, effects } = caller
  const { scope = caller.scope } = options
  const identity = { name: `dispatch ${event.name}`, target: options.scope, detail: [event.data, options.id] }
  const {
    id,
    fresh,
    seq = 0,
    inline,
    recipients,
  } = await effects.perform(identity, async (effect) => {
    const id = options.id === undefined ? effect.nonce : `id:${options.id}`
    const envelope = checked(classed(caller, event), { id, scope, depth: caller.depth + 1 })
    const actor = await caller.actor()
    const verdict = decide(actor, { kind: 'dispatch', scope, builtIn: !isCustom(envelope) })
    if (!verdict.allowed) {
      const action = {
        operation: 'dispatch',
        target: envelope.name,
        allowed: false,
        detail: verdict.reason,
      }
      await writeAudit(runtime.db, [auditEntry(effect.key, actor, action)])
      throw new JobError('denied', verdict.reason)
    }
    const published = await runtime.publisher.publish([envelope])
    return {
      ...(published.receipts[0] ?? { id, fresh: true }),
      inline: await published.inline,
      recipients: published.postings[0]?.recipients ?? [],
    }
  })
  const later = recipients.map((to) => {
    const poll: Poll<StoredResult> = (watch) => pollListener(caller, { scope, seq, to }, watch)
    const wait = { name: `listener ${to.listener}`, target: String(seq) }
    return lazyResult(to.listener, () => effects.until(wait, poll, LIMITS.defaultWaitMs))
  })
  const done = inline.map(({ listener, ...outcome }) => lazyResult(listener, async () => outcome))
  return { id, fresh, results: [...done, ...later] }
}
