// Real workerd, killed with SIGKILL at the moments that matter. The simulator's record is the judge.
import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot
beforeAll(async () => {
  bot = await startBot({ extraCogs: ['examples/question'] })
})
afterAll(() => bot?.close())

const sendsOf = (text) =>
  bot.requests.filter(
    ({ method, path, body }) =>
      method === 'POST' && path.startsWith('/channels/') && JSON.stringify(body).includes(text),
  )

test('killed before the due time, a reminder arrives once, by its stored alarm alone', async () => {
  const askedAt = bot.now()
  await bot.command('/remind add when:5s text:steep the tea')
  await bot.crash()
  // Real time passes here. Nothing wakes the job's object, and the Cron Trigger does not fire.
  const post = await bot.waitForPost({ text: 'steep the tea' })
  expect(post.sentAt).toBeGreaterThanOrEqual(askedAt + 5000)
  expect(post.pinged).toEqual({ users: [bot.ids.member], roles: [], everyone: false })

  await bot.crash()
  await bot.advance('1h')
  await bot.cron()
  expect(bot.posts({ text: 'steep the tea' })).toHaveLength(1)
})

test('killed after Discord accepts the message and before we record it, there is one message', async () => {
  await bot.command('/remind add when:1h text:pour the tea')
  const undo = bot.onAccept(() => {
    undo()
    return bot.crash()
  })
  await bot.advance('2h')
  await bot.cron()

  const sends = sendsOf('pour the tea')
  expect(sends).toHaveLength(2)
  expect(sends[1].body).toMatchObject({ nonce: sends[0].body.nonce, enforce_nonce: true })
  expect(bot.posts({ text: 'pour the tea' })).toHaveLength(1)
  expect(await bot.query("select status from jobs where data like '%pour the tea%'")).toEqual([
    { status: 'completed' },
  ])
})

test('a question by button survives a kill while it waits, and no message is repeated', async () => {
  await bot.command('/ask question:Pizza?', { channel: 'random' })
  const question = await bot.waitForPost({ text: 'Pizza?' })
  await bot.settle()
  await bot.crash()
  // Discord has long forgotten the nonce, so only the journal can prevent a second question.
  await bot.advance('5h')
  expect((await bot.click(question, 'No', { user: 'member2' })).ephemeral).toBe(true)
  await bot.click(question, 'Yes')
  await bot.settle()

  const who = `<@${bot.ids.member}>`
  expect(bot.posts({ channel: 'random' }).map(({ content }) => content)).toEqual([
    `${who}, Pizza?`,
    `${who} answered: Yes.`,
  ])
  expect(question.components).toEqual([])
  expect(await bot.query("select status from jobs where type = 'question'")).toEqual([
    { status: 'completed' },
  ])
})

test('a question that nobody answers ends after a day', async () => {
  await bot.command('/ask question:Anyone?')
  await bot.advance('23h')
  expect(bot.posts({ text: 'did not answer' })).toHaveLength(0)
  await bot.advance('2h')
  expect(bot.posts({ text: 'did not answer' })).toHaveLength(1)
})

test('a repeating reminder keeps its times across kills', async () => {
  const HOUR = 3_600_000
  const askedAt = bot.now()
  await bot.command('/remind add when:every 1 hour text:stretch')
  for (let hour = 1; hour <= 3; hour++) {
    await bot.advanceTo(askedAt + hour * HOUR + HOUR / 2)
    await bot.crash()
  }
  const minutes = bot.posts({ text: 'stretch' }).map(({ sentAt }) => Math.floor((sentAt - askedAt) / 60_000))
  expect(minutes).toEqual([60, 120, 180])
})
