import { Toolkit } from '../../context/toolkit.ts'
import type { EffectContext } from '../../core/effects.ts'
import type { BaseEvent } from '../../events/event.ts'
import { type Dispatched, type DispatchOptions, namedEvent } from './dispatch.ts'
import { JobManager } from './manager.ts'
import type { JobCaller } from './services.ts'

/** What a listener or a scheduled function works with. Isolated, its effects are journalled as a job's are. */
export interface ListenerContext extends Toolkit {
  /** Creates, finds and controls the jobs of this scope, at the listener's level. */
  readonly jobs: JobManager
  /** The same with the bot's own rights, at level HIGHEST. Its jobs have no owner. */
  readonly botJobs: JobManager
  /** Dispatches an event, or a custom one with this name and data. */
  emit(event: BaseEvent, options?: DispatchOptions): Promise<Dispatched>
  emit(name: string, data?: unknown, options?: DispatchOptions): Promise<Dispatched>
  /** Runs `action`, whose result must be JSON. Once it has succeeded, a retry does not run it again. */
  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>): Promise<T>
}

type Step = ListenerContext['step']

/** The context of listeners, scheduled functions and a cog's hooks. */
export class CallerContext extends Toolkit implements ListenerContext {
  /** Creates, finds and controls the jobs of this scope, with the caller's rights. */
  readonly jobs: JobManager
  readonly #caller: JobCaller
  readonly #step: Step

  constructor(caller: JobCaller, step?: Step) {
    super(caller)
    this.jobs = new JobManager(caller)
    this.#caller = caller
    this.#step = step ?? ((name, action) => caller.effects.perform(name, async (effect) => action(effect)))
  }

  /**
   * The jobs of this scope with the bot's own rights, at level HIGHEST, whoever is asking. Check their rights first.
   * Its jobs have no owner, and one of a HIGHEST class obeys no person but the operator.
   */
  get botJobs(): JobManager {
    const { runtime, scope, effects, unloaded, depth, waiter } = this.#caller
    return new JobManager({
      ...{ runtime, scope, effects, unloaded, depth, waiter, ownerId: null },
      actor: async () => ({ kind: 'job', id: 'bot', level: 'HIGHEST', scope }),
    })
  }

  /**
   * Dispatches an event, or a custom one with this name and data.
   *
   * @example
   * await ctx.emit('shop.order.placed', { orderId })
   */
  emit(event: BaseEvent, options?: DispatchOptions): Promise<Dispatched>
  emit(name: string, data?: unknown, options?: DispatchOptions): Promise<Dispatched>
  emit(event: BaseEvent | string, second?: unknown, options?: DispatchOptions): Promise<Dispatched> {
    return typeof event === 'string'
      ? this.jobs.dispatch(namedEvent(event, second), options)
      : this.jobs.dispatch(event, second as DispatchOptions | undefined)
  }

  /** Runs `action`, whose result must be JSON. In an isolated listener, a retry does not run it again. */
  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>): Promise<T> {
    return this.#step(name, action)
  }
}
