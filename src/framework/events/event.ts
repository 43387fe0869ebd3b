import type { Scope } from '../core/scope.ts'

/** An event as it is stored and sent between objects. */
export interface Envelope {
  /** Unique in its scope. The same id is handled once. */
  id: string
  name: string
  /** The `type` of the event's class and of each class above it, nearest first. */
  lineage: string[]
  scope: Scope
  at: number
  data: unknown
  /** How many jobs and events led to this one. */
  depth: number
  /** For an ordered source: repeats are recognised by a `seq` no higher than the last one of that `session`. */
  stream?: { id: string; session: string; seq: number }
  /** The bot itself caused it. Only jobs and listeners that set `includeSelf` receive it. */
  self?: boolean
}

/** The root of all events. Each subclass names itself with a dotted `type`. */
export class BaseEvent<Data = unknown> {
  /** The dotted name of this class of events. Stored events refer to it, so keep it stable. */
  static type = 'event'
  /** Gateway intents, any one of which delivers this event. */
  static intents: readonly string[] = []

  /** What the event carries. It is stored as JSON. */
  readonly data: Data
  /** The dotted name. */
  name: string = (this.constructor as EventClass).type
  /** `id`, `scope` and `at` (epoch ms) are set when the event is dispatched. */
  id = ''
  /** The server, user's DMs or app in which it happened. It is set when the event is dispatched. */
  scope: Scope = 'app'
  /** When it was dispatched, in epoch milliseconds. */
  at = 0

  constructor(data: Data) {
    this.data = data
  }
}

/**
 * The base of the events that cogs and outside systems define.
 *
 * @example
 * class OrderPlaced extends CustomEvent<{ orderId: string }> {
 *   static type = 'shop.order.placed'
 * }
 */
export class CustomEvent<Data = unknown> extends BaseEvent<Data> {
  static type = 'custom'
}

/** An event class itself, as `on`, `waitForEvent` and `static events` take it. */
export interface EventClass<E extends BaseEvent = BaseEvent> {
  new (data: never): E
  /** Carries the type of the class's events. */
  readonly prototype: E
  /** The class's name in the code. Events are matched by `type`, not by this. */
  readonly name: string
  /** The dotted name of this class of events. */
  type: string
  /** Gateway intents, any one of which delivers these events. */
  intents: readonly string[]
}

/** The class, then each event class above it. */
export function ancestry(eventClass: EventClass): EventClass[] {
  return eventClass === BaseEvent
    ? [eventClass]
    : [eventClass, ...ancestry(Object.getPrototypeOf(eventClass))]
}

/** Packs an event for dispatch. */
export function seal(
  event: BaseEvent,
  origin: Pick<Envelope, 'id' | 'scope'> & Partial<Pick<Envelope, 'depth' | 'stream' | 'self'>>,
): Envelope {
  const lineage = ancestry(event.constructor as EventClass).map(({ type }) => type)
  return { name: event.name, lineage, data: event.data, at: Date.now(), depth: 0, ...origin }
}

/** Unpacks an event as the nearest of its classes that is known here. */
export function unseal(envelope: Envelope, known: ReadonlyMap<string, EventClass>): BaseEvent {
  const eventClass =
    [envelope.name, ...envelope.lineage].map((type) => known.get(type)).find(Boolean) ?? BaseEvent
  const { id, name, scope, at } = envelope
  // Subclass constructors are skipped, since they may take other arguments than the stored data.
  const event: BaseEvent = Reflect.construct(BaseEvent, [envelope.data], eventClass)
  return Object.assign(event, { id, name, scope, at })
}
