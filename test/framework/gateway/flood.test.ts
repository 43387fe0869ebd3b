import { startBot } from 'cogwork/testing'
import { expect, test, vi } from 'vitest'

const EVENTS = 10_000

test('10,000 events reach a batch listener once and in order, through forced drops and a SIGKILL', async () => {
  await using bot = await startBot({
    cogs: [new URL('./fixtures/tally.ts', import.meta.url)],
    settings: { GATEWAY_INTENTS: 'GUILD_MESSAGES,MESSAGE_CONTENT' },
    rules: { channelLimit: false },
  })
  const gateway = bot.gatewayServer
  await gateway.connected()
  Object.assign(gateway.rules, { dropEvery: 997, replayOverlap: 25 })
  const heard = () => bot.posts().flatMap(({ content }) => content.split(',').map(Number))

  for (let sent = 0; sent < EVENTS; ) {
    do bot.say(String(sent++))
    while (sent % 500 !== 0)
    await gateway.received()
    // Events are still on their way to the bus, and the resume point is behind them.
    if (sent === EVENTS / 2) {
      await bot.crash()
      await bot.cron()
    }
  }
  await vi.waitFor(() => expect(heard().at(-1)).toBe(EVENTS - 1), { timeout: 150_000, interval: 250 })
  await bot.advance('1m')

  expect(heard()).toEqual(Array.from({ length: EVENTS }, (_, index) => index))
  expect(gateway.counts.drops).toBeGreaterThanOrEqual(10)
  expect(gateway.counts.identifies).toBe(1)
  expect(gateway.refusals).toEqual([])
}, 240_000)
