// The way into the buses. It checks no permission, and stores nothing that nobody wants.

import { withTimeout } from '../core/async.ts'
import { CogworkError } from '../core/errors.ts'
import { asJson, chunkByBytes } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { Scope } from '../core/scope.ts'
import { callBus } from '../events/bus-stub.ts'
import { type Envelope, unseal } from '../events/event.ts'
import { hears, isCustom } from '../events/match.ts'
import type { InlineOutcome, Posting, Published, Receipt, Recipient } from '../events/publisher.ts'
import { storeError } from '../rpc/stored-error.ts'
import type { ListenerEntry, ListenerServices } from './entries.ts'

const CALL_BYTES = 4 * 1024 * 1024
const KEY_LENGTH = 200

/** The type of the job that a lifecycle event is about. */
function subjectOf({ lineage, data }: Envelope): string | undefined {
  return lineage.includes('job') ? (data as { job?: { type?: string } } | null)?.job?.type : undefined
}

function listenersOf(
  runtime: Pick<ListenerServices, 'cogs' | 'telemetry'>,
  envelope: Envelope,
): { entry: ListenerEntry; key?: string }[] {
  return runtime.cogs.listeners.flatMap((entry) => {
    // A listener that heard of its own failures would fail again, without end.
    if (!hears([entry.selector], entry.includeSelf, envelope) || subjectOf(envelope) === entry.type) return []
    try {
      const event = unseal(envelope, runtime.cogs.eventClasses)
      if (entry.filter && !entry.filter(event)) return []
      return { entry, key: entry.batch && String(entry.batch.key?.(event) ?? '').slice(0, KEY_LENGTH) }
    } catch (error) {
      const { cog, name } = entry
      void runtime.telemetry.record(
        { event: 'listener', outcome: 'error', cog, name, scope: envelope.scope },
        error,
      )
      return []
    }
  })
}

/** Whether a job may be subscribed to it. Any job may wait for a custom event. */
function forJobs({ cogs }: Pick<ListenerServices, 'cogs'>, envelope: Envelope): boolean {
  return (
    isCustom(envelope) || cogs.jobInterests.some((job) => hears(job.selectors, job.includeSelf, envelope))
  )
}

/** Whether any listener or job class would take the event. It makes no call. */
export function isWanted(runtime: Pick<ListenerServices, 'cogs' | 'telemetry'>, envelope: Envelope): boolean {
  return forJobs(runtime, envelope) || listenersOf(runtime, envelope).length > 0
}

async function runInline(
  runtime: ListenerServices,
  entry: ListenerEntry,
  envelope: Envelope,
  unloaded: ReadonlySet<string>,
): Promise<InlineOutcome> {
  const { cog, name } = entry
  const startedAt = Date.now()
  const record = (outcome: string, error?: unknown): Promise<void> =>
    runtime.telemetry.record(
      { event: 'listener', outcome, cog, name, scope: envelope.scope, durationMs: Date.now() - startedAt },
      error,
    )
  try {
    const work = (async () => entry.inline?.(runtime, envelope, unloaded))()
    const value = await withTimeout(work, LIMITS.inlineListenerMs, () => {
      throw new CogworkError(
        'timeout',
        `An inline listener has ${LIMITS.inlineListenerMs} ms. Make this one isolated.`,
      )
    })
    const outcome = { listener: name, value: asJson(value, "The listener's result", LIMITS.resultBytes) }
    await record('ok')
    return outcome
  } catch (error) {
    await record('error', error)
    return { listener: name, error: storeError(error) }
  }
}

async function publishIn(runtime: ListenerServices, scope: Scope, envelopes: Envelope[]): Promise<Published> {
  const heard = envelopes.map((envelope) => ({ envelope, listeners: listenersOf(runtime, envelope) }))
  const unloaded = heard.some(({ listeners }) => listeners.length > 0)
    ? await runtime.unloaded(scope)
    : new Set<string>()
  const postings: Posting[] = []
  const inline: { entry: ListenerEntry; envelope: Envelope }[] = []
  for (const { envelope, listeners } of heard) {
    const on = listeners.filter(({ entry }) => !unloaded.has(entry.cog))
    if (on.length === 0 && !forJobs(runtime, envelope)) continue
    const recipients: Recipient[] = []
    for (const { entry, key } of on) {
      if (entry.inline) inline.push({ entry, envelope })
      else recipients.push({ listener: entry.name, type: entry.type, key })
    }
    postings.push({ envelope, recipients })
  }
  const receipts: Receipt[] = []
  const needsBus = new Set(inline.map(({ envelope }) => envelope.id))
  for (const chunk of chunkByBytes(postings, CALL_BYTES)) {
    const remember = chunk.some(({ envelope }) => needsBus.has(envelope.id))
    receipts.push(...(await callBus(runtime.env, scope, (bus) => bus.publish(chunk, remember))))
  }
  const isFresh = new Set(receipts.filter(({ fresh }) => fresh).map(({ id }) => id))
  const calls = inline.filter(({ envelope }) => isFresh.has(envelope.id))
  return {
    receipts,
    postings,
    inline: Promise.all(calls.map(({ entry, envelope }) => runInline(runtime, entry, envelope, unloaded))),
  }
}

/** Stores events, in order, in their scopes' buses. Publishing one again changes nothing. */
export async function publish(runtime: ListenerServices, envelopes: Envelope[]): Promise<Published> {
  const byScope = Map.groupBy(envelopes, ({ scope }) => scope)
  const parts = await Promise.all([...byScope].map(([scope, some]) => publishIn(runtime, scope, some)))
  return {
    receipts: parts.flatMap(({ receipts }) => receipts),
    postings: parts.flatMap(({ postings }) => postings),
    inline: Promise.all(parts.map(({ inline }) => inline)).then((outcomes) => outcomes.flat()),
  }
}
