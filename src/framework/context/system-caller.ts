import { randomId } from '../core/ids.ts'
import { systemActor } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import type { Runtime } from '../runtime.ts'
import { DirectEffects } from './direct-effects.ts'
import type { Caller } from './toolkit.ts'

/** A caller for the framework or its operator. `id` is what the audit log shows. */
export function systemCaller(runtime: Runtime, id: string, scope: Scope = 'app'): Caller {
  return {
    runtime,
    scope,
    effects: new DirectEffects(`${id}/${randomId(16)}`),
    unloaded: new Set(),
    actor: async () => systemActor(id, scope),
    ownerId: null,
    depth: 0,
  }
}
