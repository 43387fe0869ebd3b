import { ids, startBot, type TestBot } from 'cogwork/testing'
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest'
import { eventually, gatewayDrained } from '../framework/gateway/helpers.ts'

const QUESTION = 'Hello! What should I call you?'
let bot: TestBot
let seen = 0

const posts = () =>
  bot
    .posts()
    .slice(seen)
    .map(({ content }) => content)

async function say(text, actor = {}) {
  bot.say(text, actor)
  await gatewayDrained(bot)
  await bot.settle()
}

beforeAll(async () => {
  bot = await startBot({
    cogs: [new URL('../../examples/greeting', import.meta.url)],
    settings: { GATEWAY_INTENTS: 'GUILD_MESSAGES,MESSAGE_CONTENT', GREETING_CHANNEL_ID: ids.general },
    rules: { channelLimit: false },
  })
  await bot.gatewayServer.connected()
  await bot.settle()
})
afterAll(() => bot.close())
beforeEach(() => {
  seen = bot.posts().length
})

test('the Main job starts it, and it finishes its conversation after a SIGKILL between question and answer', async () => {
  await say('hi there')
  expect(posts()).toEqual([QUESTION])
  await bot.crash()
  await bot.cron()
  await say('Mia')
  expect(posts()).toEqual([QUESTION, 'Welcome, Mia'])
  expect(bot.gatewayServer.counts.identifies).toBe(1)
})

test('an answer given while the bot is dead arrives with the resume', async () => {
  bot.say('hi')
  await eventually(() => expect(posts()).toEqual([QUESTION]))
  await bot.kill()
  bot.say('Mia again')
  await bot.restart()
  await bot.cron()
  await eventually(() => expect(posts()).toEqual([QUESTION, 'Welcome, Mia again']))
})

test('during a conversation, other people and other channels are ignored', async () => {
  await say('Hi')
  await say('hi', { user: 'member2' })
  await say('a secret', { channel: 'random' })
  await say('hi, @everyone')
  expect(posts()).toEqual([QUESTION, 'Welcome, hi, @everyone'])
  expect(bot.posts().at(-1).pinged.everyone).toBe(false)
})

test('after a day with no answer it listens again', async () => {
  await say('hi')
  await bot.advance('25h')
  await say('hi', { user: 'member2' })
  await say('Noor', { user: 'member2' })
  expect(posts()).toEqual([QUESTION, QUESTION, 'Welcome, Noor'])
})

test('/greet adds a channel, once', async () => {
  for (const _ of [1, 2]) await bot.command('/greet channel:#random', { user: 'admin' })
  await say('hi', { channel: 'random' })
  expect(bot.posts({ channel: 'random' }).map(({ content }) => content)).toEqual([QUESTION])
})
