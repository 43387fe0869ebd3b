import { startBot } from 'cogwork/testing'
import { expect, test } from 'vitest'
import { ADMIN_TOKEN, api, CHORES, cli, SEND } from './support.ts'

test("a run's steps show their times, tries and errors, and each viewer no more than before", async () => {
  await using bot = await startBot({ extraCogs: [CHORES], settings: { ADMIN_TOKEN } })
  await bot.command('/chores count:1 text:sweep delay:1m')
  const [{ id }] = (await api(bot, '/jobs?type=chore')).jobs
  const steps = async () => (await api(bot, `/jobs/${id}`)).steps
  expect(await steps()).toEqual([])

  const outage = bot.fault({ kind: 'server-error', route: SEND, probability: 1 })
  await bot.advance('5m')
  const [prepared, slept, sending] = await steps()
  expect([prepared.name, prepared.state, slept.kind, slept.endedAt - slept.startedAt >= 2000]).toEqual([
    'step prepare',
    'done',
    'wait',
    true,
  ])
  expect(sending).toMatchObject({
    name: 'discord.send',
    state: 'retrying',
    error: expect.stringContaining('500'),
  })
  expect([sending.tries > 3, sending.nextAt > bot.now()]).toEqual([true, true])

  outage.clear()
  bot.fault({ kind: 'error', code: 50035, route: SEND })
  await bot.advance('10m')
  expect((await steps()).map(({ state }) => state)).toEqual(['done', 'done', 'failed'])
  const shown = async (user) =>
    (await bot.command(`/jobs show job:${id}`, { user })).message.embeds[0].fields.find(
      ({ name }) => name === 'Steps',
    ).value
  const views = [await shown('member'), await shown('moderator'), (await cli(bot, ['jobs', 'show', id])).text]
  expect(
    views.map((text) => [/prepare/.test(text), /refused|answered/.test(text), /channels/.test(text)]),
  ).toEqual([
    [false, false, false],
    [true, true, false],
    [true, true, true],
  ])
  expect(views.join() + JSON.stringify(await steps())).not.toContain('a private result')
})

test('a repeat that goes on shows the steps of its failed run, until one goes well', async () => {
  await using bot = await startBot({ extraCogs: [CHORES], settings: { ADMIN_TOKEN } })
  const { text: id } = await bot.command('/flaky')
  await bot.advance('11m')
  expect(await api(bot, `/jobs/${id}`)).toMatchObject({ status: 'idle', steps: [{ name: 'step prepare' }] })
  const { message } = await bot.command(`/jobs show job:${id}`)
  expect(message.embeds[0].fields.find(({ name }) => name === 'Steps').value).not.toContain('prepare')
  await api(bot, `/jobs/${id}/run`, {})
  await bot.advance('1m')
  expect((await api(bot, `/jobs/${id}`)).steps).toEqual([])
})
