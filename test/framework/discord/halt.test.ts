import { startBot } from 'cogwork/testing'
import { expect, test } from 'vitest'
import { FIXTURES } from '../../cogs/management.ts'

test('a rejected token halts sending for longer than retries last, and through a crash, and loses no job', async () => {
  await using bot = await startBot({ extraCogs: [FIXTURES] })
  await bot.command('/make text:tea copies:2 delay:1m')
  const DISCORD_TOKEN = bot.resetToken()
  await bot.advance('10m')
  await bot.crash()
  await bot.advance('80m')
  expect(await (await bot.request('/health')).json()).toMatchObject({ ok: false, sending: { halted: true } })
  expect(bot.requests.filter(({ status }) => status === 401).length).toBeLessThan(90)
  expect(await bot.query("select id from jobs where status = 'failed'")).toEqual([])

  await bot.restart({ settings: { DISCORD_TOKEN } })
  await bot.advance('6m')
  expect(
    bot
      .posts()
      .map(({ content }) => content)
      .toSorted(),
  ).toEqual(['tea 1', 'tea 2'])
  expect(await (await bot.request('/health')).json()).toMatchObject({ sending: { halted: false } })
})
