// The Gateway runs in real time, so the shifted clock's idea of idle leaves it out. None of these waits throws:
// a test may have broken the Gateway on purpose.
import { setTimeout as sleep } from 'node:timers/promises'
import { withTimeout } from '../../framework/core/async.ts'
import type { LocalRuntime } from '../runtime/index.ts'
import type { GatewayServer } from '../simulator/gateway/index.ts'
import { waitFor } from '../simulator/wait.ts'

interface Health {
  gateway?: { shards: { waiting: number; backlogChars: number; stuckScopes: number }[] }
}

const LIMITS = { waitMs: 10_000, pollMs: 10 }

/** Waits until the bot has connected or been refused. Chat that is said before then never reaches it. */
export async function firstConnection(gateway: GatewayServer): Promise<void> {
  const tried = (): boolean => gateway.shards.length > 0 || gateway.refusals.length > 0
  await waitFor(tried, () => 'the Gateway', LIMITS.waitMs).catch(() => {})
}

/** Waits until a connected bot has read every dispatch so far, and has handed on those that it can. */
export async function drainGateway(gateway: GatewayServer, runtime: LocalRuntime): Promise<void> {
  if (gateway.shards.length === 0) return
  const deadline = Date.now() + LIMITS.waitMs
  const drain = async (): Promise<void> => {
    await gateway.received(LIMITS.waitMs)
    while (Date.now() < deadline) {
      const { shards = [] } = ((await (await runtime.fetch('/health')).json()) as Health).gateway ?? {}
      if (shards.every((shard) => shard.waiting + shard.backlogChars === 0 || shard.stuckScopes > 0)) return
      await sleep(LIMITS.pollMs)
    }
  }
  await withTimeout(drain(), LIMITS.waitMs, () => {}).catch(() => {})
}
