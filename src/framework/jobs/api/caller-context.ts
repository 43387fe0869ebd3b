import type { EffectContext } from '../../core/effects.ts'
import { JobManager } from './manager.ts'
import { type Caller, Toolkit } from '../../context/toolkit.ts'
import { type Dispatched, type DispatchOptions, namedEvent } from './dispatch.ts'
import type { BaseEvent } from '../../events/event.ts'
import type { ListenerContext } from '../../listeners/listeners.ts'

type Step = ListenerContext['step']

/** The context of listeners, scheduled functions and a cog's hooks. */
export class CallerContext extends Toolkit implements ListenerContext {
  readonly jobs: JobManager
  readonly #step: Step

  constructor(caller: Caller, step?: Step) {
    super(caller)
    this.jobs = new JobManager(caller)
    this.#step = step ?? ((name, action) => caller.effects.perform(name, async (effect) => action(effect)))
  }

  emit(event: BaseEvent, options?: DispatchOptions): Promise<Dispatched>
  emit(name: string, data?: unknown, options?: DispatchOptions): Promise<Dispatched>
  emit(event: BaseEvent | string, second?: unknown, options?: DispatchOptions): Promise<Dispatched> {
    return typeof event === 'string'
      ? this.jobs.dispatch(namedEvent(event, second), options)
      : this.jobs.dispatch(event, second as DispatchOptions | undefined)
  }

  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>): Promise<T> {
    return this.#step(name, action)
  }
}
