import { randomId } from '../core/ids.ts'
import { systemActor } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import { DirectEffects } from './direct-effects.ts'
import type { Services } from './services.ts'
import type { Caller } from './toolkit.ts'

/** A caller for the framework or its operator. `id` is what the audit log shows. */
export function systemCaller<Given extends Services>(
  runtime: Given,
  id: string,
  scope: Scope = 'app',
): Caller<Given> {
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
