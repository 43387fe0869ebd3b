// A scope's bus, as its callers see it. `bus/event-bus.ts` is the object.

import type { BatchLine, Overdue } from '../core/backup.ts'
import type { Env } from '../core/env.ts'
import type { Scope } from '../core/scope.ts'
import { type Answer, callObject } from '../rpc/call.ts'
import type { LoggedEvent, Lookback } from './event-log.ts'
import type { Posting, Receipt, Recipient } from './publisher.ts'
export interface Subscription {
  jobId: string
  selectors: string[]
  includeSelf: boolean
}

/** A job that is to be woken, under the name `source`, when a batch has ended. It is forgotten at `until`. */
export interface BatchWatcher {
  jobId: string
  source: string
  until: number
}

export type BatchPlace = Pick<BatchLine, 'listener' | 'key'> & { seq: number }

export interface BusStub {
  /** With `remember`, even the events that nothing there wants will be known again. */
  publish(postings: Posting[], remember: boolean): Promise<Answer<Receipt[]>>
  /** No selectors ends the subscription. With `lookback`, it gives the matching events that the bus still has. */
  subscribe(subscription: Subscription, lookback?: Lookback): Promise<Answer<LoggedEvent[]>>
  batchDone(jobId: string): Promise<Answer<void>>
  /** The job whose batch held an event. Null until that job has ended, and undefined once it is forgotten. */
  batchOf(
    seq: number,
    recipient: Recipient,
    watcher?: BatchWatcher,
  ): Promise<Answer<string | null | undefined>>
  /** From the sweep: sets the alarm again. */
  poke(): Promise<Answer<void>>
  erase(): Promise<Answer<void>>
  /** The next events that wait in a batch, after those of the line whose `place` is given. */
  backUp(after: BatchPlace | null): Promise<Answer<BatchLine | null>>
  /** Gives how many of the events it has taken. */
  restore(line: BatchLine, overdue: Overdue): Promise<Answer<number>>
}

export function callBus<T>(env: Env, scope: Scope, method: (bus: BusStub) => Promise<Answer<T>>): Promise<T> {
  return callObject(env.EVENT_BUS, scope, method)
}
