import { startBot } from 'cogwork/testing'
import { expect, test } from 'vitest'

test('/hello answers now, and again a minute later', { timeout: 120_000 }, async () => {
  await using bot = await startBot()

  const reply = await bot.command('/hello')
  expect(reply.text).toContain('Hello!')
  expect(bot.posts()).toHaveLength(0)

  await bot.advance('2m')
  expect(bot.posts({ channel: 'general', text: 'Hello again' })).toHaveLength(1)
})
