// What joins a runtime to the local Discord.
import { guildScope } from '../../framework/core/scope.ts'
import { ids, type Simulator } from '../simulator/index.ts'
import type { LocalRuntime } from './local-runtime.ts'

/** Sends a simulator's interactions to a runtime. One made during a restart waits for it, even if the port changes. */
export function connect(sim: Simulator, runtime: LocalRuntime): void {
  sim.connect(runtime.url, async (request) =>
    runtime.fetch(new URL(request.url).pathname, {
      method: request.method,
      headers: request.headers,
      body: await request.arrayBuffer(),
    }),
  )
}

/** Gives the simulator's Moderators role the HIGH level, as a server's admin would with `/permissions grant`. */
export async function appointModerators(runtime: LocalRuntime): Promise<void> {
  await runtime.query(
    "insert or ignore into grants (scope, subject_id, kind, level) values (?, ?, 'role', 'HIGH')",
    guildScope(ids.guild),
    ids.moderatorRole,
  )
}
