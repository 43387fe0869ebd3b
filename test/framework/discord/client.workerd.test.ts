import { describe, expect, test, vi } from 'vitest'
import { ids } from '../../../src/tools/simulator/index.ts'
import { failure, SEND, setUp } from './helpers.ts'

const PINGS = `@everyone <@${ids.member}> <@${ids.member2}> <@&${ids.subscriberRole}>`

describe('a call', () => {
  test('posts, edits, reacts and deletes, as the bot', async () => {
    const { sim, discord } = setUp()
    const { id } = await discord.send(ids.general, 'one')
    await discord.edit(ids.general, id, 'two')
    await discord.react(ids.general, id, ' 👍 ')
    expect(sim.posts()).toMatchObject([{ content: 'two', reactors: { '👍': [ids.bot] } }])
    await discord.unreact(ids.general, id, '👍')
    await discord.delete(ids.general, id)
    await discord.delete(ids.general, id)
    expect(sim.posts()[0].deleted).toBe(true)
    expect(sim.requests[0].headers).toMatchObject({
      authorization: `Bot ${sim.settings.DISCORD_TOKEN}`,
      'user-agent': expect.stringMatching(/^DiscordBot \(https:\S+, \d+\.\d+\.\d+\)$/),
    })
  })

  test('attaches files, and a repeat still makes one message', async () => {
    const { sim, client } = setUp()
    const message = { files: [{ name: 'notes.txt', content: 'thé' }] }
    await client({ nonce: 'same' }).dm(ids.member, message)
    await client({ nonce: 'same' }).dm(ids.member, message)
    expect(sim.posts()).toMatchObject([{ attachments: [{ filename: 'notes.txt', size: 4 }] }])
  })

  test('reaches a person by DM, and any other route', async () => {
    const { sim, discord } = setUp()
    await discord.dm(ids.member, 'psst')
    expect(sim.posts({ dm: 'member' })).toMatchObject([{ content: 'psst' }])
    expect(await discord.request('get', '/users/@me')).toMatchObject({ id: ids.bot })
  })

  test.each([
    ['an id that is a name', (discord) => discord.send('general', 'x'), /channel id must be/],
    ['an id that is a number', (discord) => discord.send(123, 'x'), /channel id must be/],
    ['a path that climbs', (discord) => discord.request('GET', '/users/../oauth2'), /path must look like/],
    ['a path with no slash', (discord) => discord.request('GET', 'users/@me'), /path must look like/],
    ['no emoji', (discord) => discord.react(ids.general, '1', ' '), /Give an emoji/],
    ['a long message', (discord) => discord.send(ids.general, 'x'.repeat(2001)), /2001 characters/],
    ['an empty DM', (discord) => discord.dm(ids.member, ' '), /is empty/],
  ])('is refused unsent for %s', async (_name, call, message) => {
    const { sim, discord } = setUp()
    expect(await failure(call(discord))).toMatchObject({
      kind: 'invalid',
      retryable: false,
      message: expect.stringMatching(message),
    })
    expect(sim.requests).toEqual([])
  })
})

describe('mentions', () => {
  test('ping nobody, through any method', async () => {
    const { sim, discord } = setUp()
    const { id } = await discord.send(ids.general, PINGS)
    await discord.edit(ids.general, id, `${PINGS}!`)
    await discord.request('POST', `/channels/${ids.general}/messages`, { content: PINGS })
    await discord.request('PATCH', `/channels/${ids.general}/messages/${id}`, { content: PINGS })
    expect(sim.requests.map(({ body }) => body.allowed_mentions)).toEqual(Array(4).fill({ parse: [] }))
    expect(sim.posts().map(({ pinged }) => pinged)).toEqual(
      Array(2).fill({ everyone: false, users: [], roles: [] }),
    )
  })

  test('ping only who is named', async () => {
    const { sim, discord } = setUp()
    await discord.send(ids.general, { content: PINGS, allowed_mentions: { users: [ids.member] } })
    expect(sim.posts()[0].pinged).toEqual({ everyone: false, users: [ids.member], roles: [] })
  })
})

describe('a send whose answer is lost', () => {
  test.each([{ kind: 'drop' }, { kind: 'server-error', status: 502, accept: true }])(
    'makes one message when it is repeated after %j',
    async (fault) => {
      const { sim, client } = setUp()
      const discord = client({ nonce: 'the-same-effect' })
      sim.fault({ route: SEND, ...fault })
      const error = await failure(discord.send(ids.general, 'tea'))
      expect(error).toMatchObject({ kind: 'unavailable', retryable: true, retryAfterMs: undefined })
      const { id } = await discord.send(ids.general, 'tea')
      expect(sim.posts()).toMatchObject([{ id }])
    },
  )

  test('times out', async () => {
    const { sim, discord } = setUp()
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    const hang = sim.fault({ kind: 'hang' })
    const pending = failure(discord.send(ids.general, 'tea'))
    while (hang.hits === 0) await scheduler.wait(1)
    await vi.advanceTimersByTimeAsync(10_000)
    expect(await pending).toMatchObject({ kind: 'unavailable', message: expect.stringContaining('10 s') })
  })

  test('leaves no timer behind otherwise', async () => {
    const { discord } = setUp()
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    await discord.send(ids.general, 'tea')
    expect(vi.getTimerCount()).toBe(0)
  })
})

describe('a 429', () => {
  test('is waited out when it is short', async () => {
    const { sim, discord } = setUp()
    sim.fault({ kind: 'rate-limit', retryAfterMs: 60, times: 2 })
    await discord.send(ids.general, 'tea')
    expect(sim.requests.map(({ status }) => status)).toEqual([429, 429, 200])
    expect(sim.requests[1].at - sim.requests[0].at).toBeGreaterThanOrEqual(59)
  })

  test.each([
    [{ retryAfterMs: 30_500 }, 30_500],
    [{ retryAfterMs: 30_500, scope: 'global' }, 30_500],
    [{ retryAfterMs: 600_000, scope: 'shared' }, 600_000],
    [{ retryAfterMs: 30_500, format: 'html' }, 31_000],
    [{ retryAfterMs: 30_500, format: 'text' }, 31_000],
    [{ retryAfterMs: null }, 5000],
    [{ retryAfterMs: null, format: 'html' }, 5000],
    [{ retryAfterMs: 1e12 }, 86_400_000],
  ])('as %j tells the caller to come back in %i ms', async (fault, retryAfterMs) => {
    const { sim, discord } = setUp()
    sim.fault({ kind: 'rate-limit', ...fault })
    const error = await failure(discord.send(ids.general, 'tea'))
    expect(error).toMatchObject({ kind: 'rate-limited', retryable: true, retryAfterMs })
    expect(sim.requests).toHaveLength(1)
  })
})

describe('an error', () => {
  test.each([500, 502, 503, 504, 520].flatMap((status) => ['json', 'text', 'html'].map((f) => [status, f])))(
    '%i in %s may be retried',
    async (status, format) => {
      const { sim, discord } = setUp()
      sim.fault({ kind: 'server-error', status, format })
      const error = await failure(discord.send(ids.general, 'tea'))
      expect(error).toMatchObject({ kind: 'unavailable', retryable: true, status })
    },
  )

  test.each([
    ['gone', false, [10003, 10004, 10007, 10008, 10011, 10013, 10015]],
    ['forbidden', false, [50001, 50013, 160002, 160005]],
    ['cannot-dm', false, [50007, 50278]],
    ['archived', false, [50083]],
    ['invalid', false, [50006, 50035, 50109, 40005, 50008, 50024, 40058, 200000, 240000, 99999]],
    ['spent', false, [10062, 40060, 50027, 40094]],
    ['unauthorized', true, [40001, 50014]],
    ['rate-limited', true, [20016, 20028, 20029, 30046, 40003, 40062]],
    ['unavailable', true, [40004, 40333, 130000]],
  ])('is %s by its code', async (kind, retryable, codes) => {
    const { sim, isolate } = setUp()
    for (const code of codes) {
      sim.fault({ kind: 'error', code })
      const error = await failure(isolate().discord.send(ids.general, 'tea'))
      expect(error).toMatchObject({ kind, retryable, discordCode: code })
    }
  })

  test('says what is wrong with the place', async () => {
    const { sim, discord } = setUp()
    sim.world.deleteChannel('random')
    sim.world.closeDms('member')
    expect((await failure(discord.send(ids.random, 'x'))).message).toMatch(/Unknown Channel\. It was deleted/)
    expect((await failure(discord.send(ids.locked, 'x'))).message).toMatch(/Check the bot's permissions/)
    expect((await failure(discord.dm(ids.member, 'x'))).kind).toBe('cannot-dm')
  })

  test.each([
    ['a page in place of a message', () => new Response('<html>')],
    ['a redirect', () => new Response(null, { status: 302, headers: { location: '/elsewhere' } })],
    ["a proxy's 403", () => new Response('Forbidden', { status: 403 })],
    ["a proxy's 404", () => new Response(null, { status: 404 })],
  ])('is retried when the answer is %s', async (_name, answer) => {
    const { discord } = setUp()
    vi.stubGlobal('fetch', async () => answer())
    expect(await failure(discord.send(ids.general, 'tea'))).toMatchObject({ kind: 'unavailable' })
  })

  test('never holds a token', async () => {
    const { sim, discord } = setUp()
    vi.stubGlobal('fetch', (url, { headers }) => Promise.reject(new Error(`${url} ${headers.authorization}`)))
    const { message } = await failure(discord.request('POST', '/webhooks/12/hook-secret', { content: 'x' }))
    expect(message).toContain('POST /webhooks/:id/:token')
    expect(message).not.toMatch(/hook-secret/)
    expect(message).not.toContain(sim.settings.DISCORD_TOKEN)
  })

  test("from someone else's webhook does not halt the bot", async () => {
    const { discord } = setUp()
    const error = await failure(discord.request('POST', `/webhooks/${ids.bot}/old`, { content: 'x' }))
    expect(error.retryable).toBe(false)
    vi.stubGlobal('fetch', async () =>
      Response.json({ code: 0, message: '401: Unauthorized' }, { status: 401 }),
    )
    expect(await failure(discord.request('GET', '/webhooks/12/old'))).toMatchObject({ kind: 'spent' })
    vi.stubGlobal('fetch', async () => Response.json({ id: '1' }))
    expect(await discord.send(ids.general, 'tea')).toEqual({ id: '1' })
  })

  test.each([undefined, 'two\nlines'])('names DISCORD_TOKEN when it is %j', async (DISCORD_TOKEN) => {
    const { sim, discord } = setUp({ settings: { DISCORD_TOKEN } })
    const error = await failure(discord.send(ids.general, 'tea'))
    expect(error).toMatchObject({ retryAfterMs: 60_000, message: expect.stringContaining('DISCORD_TOKEN') })
    expect(sim.requests).toEqual([])
  })
})
