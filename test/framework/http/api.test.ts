import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { LIMITS } from '../../../src/framework/core/limits.ts'

const GUILD = `guild:${ids.guild}`
let bot
beforeAll(async () => {
  bot = await startBot({ cogs: [new URL('fixtures/notes.ts', import.meta.url)], now: '2031-03-01T09:00Z' })
})
afterAll(() => bot?.close())

/** A GET, or a POST when there is a body. */
async function api(path, body, headers) {
  const init = body === undefined ? { headers } : { method: 'POST', body: JSON.stringify(body), headers }
  const response = await bot.request(`/api${path}`, init)
  return { status: response.status, headers: response.headers, body: await response.json() }
}
const note = async (text, actor) => (await bot.command(`/note text:${text}`, actor)).text
const listed = async (query) => (await api(`/jobs?type=note&${query}`)).body.jobs.map(({ id }) => id)

test.each([
  '',
  'Bearer',
  'Bearer admin-token-for-test',
  'Bearer admin-token-for-testss',
  'Basic admin-token-for-tests',
])('the authorization %j is refused, on routes that exist and that do not', async (authorization) => {
  for (const path of ['/jobs', '/nothing']) {
    expect(await api(path, undefined, { authorization })).toMatchObject({
      status: 401,
      body: { error: { code: 'unauthorized' } },
    })
  }
})

describe('jobs', () => {
  test('are listed across scopes, filtered and paged', async () => {
    const [here, there, other] = [
      await note('a'),
      await note('b', { channel: 'lobby' }),
      await note('c', { user: 'member2' }),
    ]
    await api(`/jobs/${other}/kill`, {})
    expect((await listed('')).sort()).toEqual([here, there, other].sort())
    expect(await listed(`scope=${GUILD}&live=true`)).toEqual([here])
    expect(await listed(`owner=${ids.member2}`)).toEqual([other])
    expect(await listed('status=KILLED,failed')).toEqual([other])
    expect(await listed('status=killed&live=true')).toEqual([])

    const first = (await api('/jobs?type=note&limit=2')).body
    expect([...first.jobs.map(({ id }) => id), ...(await listed(`limit=2&cursor=${first.cursor}`))]).toEqual(
      await listed(''),
    )
  })

  test('are shown and controlled, and the audit log names the API', async () => {
    const id = await note('tea')
    expect((await api(`/jobs/${id}`)).body).toMatchObject({
      id,
      status: 'idle',
      data: { text: 'tea' },
      history: [],
    })
    expect((await api(`/jobs/${id}/pause`, { reason: 'Maintenance' })).body).toMatchObject({
      status: 'paused',
      reason: 'Maintenance',
    })
    expect((await api(`/jobs/${id}/resume`, {})).body.status).toBe('idle')
    await api(`/jobs/${id}/run`, {})
    await bot.settle()
    expect(bot.posts({ text: 'note: tea' })).toHaveLength(1)
    expect(await api(`/jobs/${id}/pause`, {})).toMatchObject({
      status: 409,
      body: { error: { code: 'wrong-state' } },
    })
    expect((await api(`/audit?target=${id}`)).body.entries).toContainEqual(
      expect.objectContaining({ operation: 'resume', actorKind: 'system', actorId: 'api', scope: GUILD }),
    )
  })

  test('take a control once for each idempotency key', async () => {
    const id = await note('keyed')
    const pause = (key) => api(`/jobs/${id}/pause`, {}, { 'idempotency-key': key })
    await pause('a')
    await api(`/jobs/${id}/resume`, {})
    expect((await pause('a')).body.status).toBe('idle')
    expect((await pause('b')).body.status).toBe('paused')
  })

  test('are modified, and a new time is read in the zone that the job has', async () => {
    const id = await note('old')
    const moved = await api(`/jobs/${id}/modify`, {
      when: 'every day at 18:00',
      zone: 'Asia/Tokyo',
      data: { text: 'new' },
    })
    expect(moved.body).toMatchObject({
      nextRunAt: Date.parse('2031-03-02T09:00Z'),
      data: { text: 'new', channelId: ids.general },
    })
    expect((await api(`/jobs/${id}/modify`, { when: 'tomorrow at 20:00' })).body.nextRunAt).toBe(
      Date.parse('2031-03-02T11:00Z'),
    )
  })

  test.each([
    ['/jobs?ownr=1', undefined, 400, /"ownr" is not known/],
    ['/jobs?limit=101', undefined, 400, /limit/],
    ['/jobs?status=asleep', undefined, 400, /status must be one of/],
    ['/jobs?scope=guild', undefined, 400, /scope must be/],
    ['/jobs?cursor=x', undefined, 400, /cursor/],
    ['/jobs/0000000000000000', undefined, 404, /no such job/],
    ['/jobs/nonsense/kill', {}, 404, /no such job/],
    ['/jobs/0000000000000000/guard', {}, 404, /verb must be/],
    ['/jobs/0000000000000000/modify', {}, 400, /Give when/],
    ['/jobs/0000000000000000/modify', { data: [] }, 400, /data must be an object/],
    ['/jobs/0000000000000000/modify', { when: 'whenever', zone: 'UTC' }, 400, /whenever/],
    ['/gateway/restart', {}, 409, /GATEWAY_INTENTS/],
  ])('%s with %j is a %i', async (path, body, status, message) => {
    expect(await api(path, body)).toMatchObject({
      status,
      body: { error: { message: expect.stringMatching(message) } },
    })
  })

  test('cannot be listed while D1 is down, which is a 503', async () => {
    await bot.setDatabaseDown(true)
    onTestFinished(() => bot.setDatabaseDown(false))
    expect(await api('/jobs')).toMatchObject({ status: 503, body: { error: { code: 'storage' } } })
  })
})

test('the cogs and their commands are listed', async () => {
  expect((await api('/cogs')).body.cogs).toMatchObject([{ name: 'notes', status: 'loaded' }])
  expect((await api('/commands')).body.map(({ name }) => name)).toEqual(['note', 'mine', 'halt'])
})

describe('events', () => {
  const order = (item) => ({
    name: 'shop.order.placed',
    scope: GUILD,
    data: { channelId: ids.general, item },
  })

  test("reach the listeners of a cog's class, once for each idempotency key", async () => {
    const send = (key) => api('/events', order('gears'), { 'idempotency-key': key })
    expect(await send('a')).toMatchObject({ status: 202, body: { fresh: true, listeners: ['notes.orders'] } })
    expect(await send('a')).toMatchObject({ status: 200, body: { fresh: false } })
    await send('b')
    await bot.settle()
    expect(bot.posts({ text: 'order: gears' })).toHaveLength(2)
  })

  test.each([
    [{ name: 'job.failed' }, 400],
    [{ name: 'discord.message.create' }, 400],
    [{ name: 'interaction.made-up' }, 400],
    [{ name: 'two words' }, 400],
    [{ data: {} }, 400],
    [{ name: 'shop.order', scope: 'everywhere' }, 400],
    [{ name: 'shop.order', data: 'x'.repeat(LIMITS.customEventBytes) }, 413],
    [{ name: 'shop.order', data: 'x'.repeat(2 * LIMITS.customEventBytes) }, 413],
  ])('are refused: case %#', async (body, status) => {
    expect((await api('/events', body)).status).toBe(status)
  })

  test('past the rate limit are told how long to wait', async () => {
    await api('/events', { name: 'shop.tick' })
    await bot.query(
      "UPDATE rate_windows SET uses = ?, resets_at = ? WHERE key = 'api/events'",
      LIMITS.apiEventsPerMinute - 1,
      bot.now() + 60_000,
    )
    expect((await api('/events', { name: 'shop.tick' })).status).toBe(202)
    const refused = await api('/events', { name: 'shop.tick' })
    expect(refused.status).toBe(429)
    await bot.advance(Number(refused.headers.get('retry-after')) * 1000)
    expect((await api('/events', { name: 'shop.tick' })).status).toBe(202)
  })

  test('of interactions carry the outcome, and no token', async () => {
    const { id, token } = await bot.command('/halt job:nothing')
    const heard = await bot.waitForLog((line) => line.event === 'heard' && line.interaction.id === id)
    expect(heard).toMatchObject({ name: 'halt', userId: ids.member, outcome: 'refused' })
    expect(JSON.stringify(bot.logs)).not.toContain(token)
  })
})

test('an interaction that is repeated after a crash creates one job', async () => {
  const first = await bot.command('/note text:once')
  await bot.crash()
  expect((await (await bot.replay(first)).json()).data.content).toBe(first.text)
  expect(await bot.query(`SELECT id FROM jobs WHERE data LIKE '%"once"%'`)).toEqual([{ id: first.text }])
})
