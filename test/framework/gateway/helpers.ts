import type { TestBot } from 'cogwork/testing'
import { expect, vi } from 'vitest'

export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 20 })

export const health = async (bot: TestBot) => (await bot.request('/health')).json()

/** Waits until the bot has read everything dispatched so far, and has handed it on. */
export async function gatewayDrained(bot: TestBot) {
  await bot.gatewayServer.received()
  await eventually(async () => {
    for (const shard of (await health(bot)).gateway.shards)
      expect(shard).toMatchObject({ waiting: 0, backlogChars: 0 })
  })
}
