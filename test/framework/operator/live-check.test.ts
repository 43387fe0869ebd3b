import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { REPO } from '../../tools/temp-project.ts'
import { api, CHORES, cli } from './support.ts'

let bot
beforeAll(async () => {
  bot = await startBot({ cogs: [CHORES], settings: { GATEWAY_INTENTS: 'GUILDS' } })
})
afterAll(() => bot?.close())

async function check(channel) {
  const { findings } = await api(bot, '/live-check', { channel })
  return Object.fromEntries(findings.map(({ check, status, message }) => [check, `${status}: ${message}`]))
}

test('doctor --channel passes each step, and leaves nothing behind', async () => {
  const { stdout } = await cli(bot, ['doctor', '--channel', ids.general], { cwd: REPO })
  for (const step of ['job', 'nonce', 'history', 'gateway', 'clean-up'])
    expect(stdout).toMatch(new RegExp(`^ok +${step} `, 'm'))
  expect(bot.messages({ text: 'Cogwork is checking' })).toMatchObject([{ deleted: true }, { deleted: true }])
  expect(await bot.query('SELECT id FROM jobs')).toEqual([])
})

test('a channel that does not exist gets its remedy', async () => {
  expect(await check('123')).toMatchObject({
    job: expect.stringMatching(/^failed: .*Check the channel's id/),
    nonce: expect.stringMatching(/^skipped/),
  })
  expect((await api(bot, '/live-check', { channel: '../x' })).error.message).toContain("channel's id")
})

test('a nonce that is not kept, and history that cannot be read, are found', async () => {
  const { nonceWindowMs } = bot.rules
  bot.rules.nonceWindowMs = 0
  onTestFinished(() => void Object.assign(bot.rules, { nonceWindowMs }))
  bot.world.overwrite('random', 'bot', { deny: ['ReadMessageHistory'] })
  expect(await check(ids.random)).toMatchObject({
    job: expect.stringMatching(/^ok/),
    nonce: expect.stringMatching(/^failed: One nonce made two/),
    history: expect.stringMatching(/^failed: .*Read Message History/),
    'clean-up': expect.stringMatching(/^ok/),
  })
  expect(bot.messages({ where: ({ channelId, deleted }) => channelId === ids.random && !deleted })).toEqual(
    [],
  )
})
