import type { Level } from '../core/levels.ts'
import type { BaseEvent, EventClass } from '../events/event.ts'
import type { ListenerContext } from '../jobs/api/caller-context.ts'
import type { TimingOptions } from '../jobs/state/timing.ts'
import type { Duration } from '../time/index.ts'
import type { BatchQueueFactory } from './batch-queue.ts'

interface RunOptions {
  /** Stored jobs refer to it, so keep it stable. The default is what it listens to. */
  name?: string
  /** What its manager may do. The default is MEDIUM. */
  level?: Level
  /** How often it is tried. The default is 5. */
  attempts?: number
  /** How long it may work without a pause. The default is 5 minutes. */
  timeout?: Duration
  /** How long an outage its effects outlast, such as `'2d'`. The default is about an hour. */
  outage?: Duration
}

interface HearingOptions<E> extends RunOptions {
  /** Called where the event arises, before anything is stored. Synchronous. */
  filter?(event: E): boolean
  /** Whether events that the bot itself caused are received. */
  includeSelf?: boolean
}

/**
 * Which events reach a listener, and how it is run.
 *
 * @example
 * on(OnMessage, reply, { filter: ({ message }) => message.content === 'ping' })
 */
export interface ListenerOptions<E = BaseEvent> extends HearingOptions<E> {
  /** `isolated`, the default, runs in its own object and is retried. `inline` runs once, in the emitter's isolate. */
  mode?: 'isolated' | 'inline'
}

/**
 * When `onBatch` hands over a batch, and which events go into it.
 *
 * @example
 * onBatch(OnMemberJoin, greet, { count: 20, idle: '5s' })
 */
export interface BatchOptions<E = BaseEvent> extends HearingOptions<E> {
  /** The most events in a batch, and the number that flushes it. The default is 100. */
  count?: number
  /** Flushes this long after a batch's first event. The default is 30 seconds. */
  window?: Duration
  /** Flushes this long after a batch's last event. */
  idle?: Duration
  /** Events with different keys go into different batches. Synchronous. */
  key?(event: E): string
  /** Where events wait. The default is the storage of the scope's bus. */
  queue?: BatchQueueFactory
}

export type ScheduleFunctionOptions = Omit<RunOptions, 'name'> & TimingOptions

type Handler<Input> = (ctx: ListenerContext, input: Input) => unknown

/** What `on`, `onBatch` and `schedule` make, for a cog's `listeners`. */
export type Listener =
  | { kind: 'single'; target: EventClass | string; options: ListenerOptions; handler: Handler<BaseEvent> }
  | { kind: 'batch'; target: EventClass | string; options: BatchOptions; handler: Handler<BaseEvent[]> }
  | { kind: 'schedule'; options: RunOptions & TimingOptions; handler: (ctx: ListenerContext) => unknown }

/** Listens to a class of events and its subclasses, to an exact name, to `category.*` or to `*`. */
export function on<E extends BaseEvent = BaseEvent>(
  target: EventClass<E> | string,
  handler: Handler<E>,
  options: ListenerOptions<E> = {},
): Listener {
  return { kind: 'single', target, options, handler: handler as Handler<BaseEvent> }
}

/** Listens to events in batches, in order. The next batch starts when this one has ended. */
export function onBatch<E extends BaseEvent = BaseEvent>(
  target: EventClass<E> | string,
  handler: Handler<E[]>,
  options: BatchOptions<E> = {},
): Listener {
  return { kind: 'batch', target, options, handler: handler as Handler<BaseEvent[]> }
}

/** Runs a function on an interval, at times of day or by cron, in the app's scope. */
export function schedule(
  name: string,
  options: ScheduleFunctionOptions,
  handler: (ctx: ListenerContext) => unknown,
): Listener {
  return { kind: 'schedule', options: { ...options, name }, handler }
}
