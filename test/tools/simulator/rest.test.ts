import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { generateKeys, ids, Simulator, serveSimulator } from '../../../src/tools/simulator/index.ts'
import { allowInvalidRequests } from '../../support/openapi/expect.ts'
import { button, COMMANDS, client, MESSAGES, option, row, setUp } from './helpers.ts'

describe('messages', () => {
  it('creates, reads, edits, reacts to and deletes one, telling the Gateway', async () => {
    const { sim, call, post } = setUp()
    const dispatched = []
    sim.onDispatch((name, data) => dispatched.push(`${name} ${data.guild_id}`))
    const { body } = await post({
      content: 'one',
      embeds: [{ title: 't', fields: [{ name: 'a', value: 'b' }] }],
      components: [row(button('a'))],
    })
    const path = `${MESSAGES}/${body.id}`
    const reaction = `${path}/reactions/${encodeURIComponent('👍')}/@me`
    await call('PATCH', path, { content: 'two', components: null })
    expect((await call('PUT', reaction)).status).toBe(204)
    expect((await call('PUT', `${path}/reactions/thumbsup/@me`)).body.code).toBe(10014)
    expect((await call('GET', path)).body).toMatchObject({
      content: 'two',
      embeds: [{ title: 't' }],
      components: [],
      reactions: [{ count: 1, me: true }],
    })
    expect((await call('GET', `${MESSAGES}?limit=1`)).body).toHaveLength(1)
    await call('DELETE', reaction)
    await call('DELETE', path)
    expect((await call('GET', path)).body.code).toBe(10008)
    expect(sim.posts()).toMatchObject([{ deleted: true }])
    expect(dispatched).toEqual(
      ['CREATE', 'UPDATE', 'REACTION_ADD', 'REACTION_REMOVE', 'DELETE'].map(
        (name) => `MESSAGE_${name} ${ids.guild}`,
      ),
    )
  })

  it('accepts a message at every limit, and laid-out components', async () => {
    const { post } = setUp()
    const embeds = [
      { title: 'x'.repeat(256), description: 'x'.repeat(4096) },
      { description: 'x'.repeat(1648) },
    ]
    expect((await post({ content: '😀'.repeat(2000), embeds, nonce: 'x'.repeat(25) })).status).toBe(200)
    const components = [
      { type: 17, components: [{ type: 10, content: 'hi' }, { type: 14 }, row(button('a'))] },
    ]
    expect((await post({ flags: 32768, components })).status).toBe(200)
  })

  it.each([
    ['content', { content: 'x'.repeat(2001) }],
    ['title', { embeds: [{ title: 'x'.repeat(257) }] }],
    ['MAX_EMBED_SIZE', { embeds: [{ description: 'x'.repeat(4096) }, { description: 'x'.repeat(1905) }] }],
    ['url', { embeds: [{ title: 'x', url: '/relative' }] }],
    ['DUPLICATED', { components: [row(button('a'), button('a'))] }],
    ['custom_id', { components: [row(button('a', { custom_id: 'x'.repeat(101) }))] }],
    ['components', { components: [...'abcdef'].map((id) => row(button(id))) }],
    ['nonce', { content: 'x', nonce: 'x'.repeat(26) }],
    ['EXCLUSIVE', { content: 'x', allowed_mentions: { parse: ['users'], users: [ids.member] } }],
    ['LEGACY', { content: 'x', flags: 32768 }],
    ['50006', { content: '  ' }],
  ])('refuses a bad message, naming %s', async (named, body) => {
    allowInvalidRequests()
    const { sim, post } = setUp()
    const answer = await post(body)
    expect(answer.status).toBe(400)
    expect(JSON.stringify(answer.body)).toContain(named)
    expect(sim.messages()).toEqual([])
  })

  it('pings only whom allowed_mentions and the bot’s permissions allow', async () => {
    const { sim, post } = setUp()
    const content = `<@${ids.member}> <@${ids.admin}> <@&${ids.subscriberRole}> <@&${ids.moderatorRole}> @everyone`
    await post({ content })
    await post({ content, allowed_mentions: { users: [ids.member] } })
    sim.world.overwrite('general', 'bot', { allow: ['MentionEveryone'] })
    await post({ content })
    await post({ content, allowed_mentions: { parse: [] } })
    expect(sim.posts().map((message) => message.pinged)).toEqual([
      { users: [ids.member, ids.admin], roles: [ids.subscriberRole], everyone: false },
      { users: [ids.member], roles: [], everyone: false },
      { users: [ids.member, ids.admin], roles: [ids.subscriberRole, ids.moderatorRole], everyone: true },
      { users: [], roles: [], everyone: false },
    ])
  })

  it('answers an enforced nonce with the first message, only within the window', async () => {
    const { sim, clock, post } = setUp({ nonceWindowMs: 1000 })
    const send = async (enforce_nonce = true) =>
      (await post({ content: 'x', nonce: 'n', enforce_nonce })).body.id
    const first = await send()
    clock.now += 999
    expect(await send()).toBe(first)
    clock.now += 1
    await send()
    await send(false)
    sim.rules.nonceWindowMs = 0
    await send()
    expect(sim.posts()).toHaveLength(4)
  })

  it('gives each obstacle its own code', async () => {
    const { sim, call, post } = setUp()
    const code = async (channel) => (await post('x', channel)).body.code
    const dm = (await call('POST', '/users/@me/channels', { recipient_id: ids.member })).body.id
    expect([await code(ids.news), await code(dm), await code(ids.locked), await code(ids.away)]).toEqual([
      undefined,
      undefined,
      50013,
      50001,
    ])
    sim.world.closeDms('member')
    sim.world.closeChannel('thread')
    sim.world.deleteChannel('random')
    sim.world.leave('bot', ids.otherGuild)
    expect([await code(dm), await code(ids.thread), await code(ids.random), await code(ids.lobby)]).toEqual([
      50007, 160005, 10003, 50001,
    ])
    expect(await code(sim.world.dm(sim.world.addUser('stranger').id).id)).toBe(50278)
    expect((await call('GET', `/guilds/${ids.otherGuild}`)).body.code).toBe(10004)
    expect((await call('PATCH', `${MESSAGES}/${sim.say('mine').id}`, { content: 'x' })).body.code).toBe(50005)
  })
})

describe('requests', () => {
  it('need a User-Agent, the current token and a JSON body', async () => {
    allowInvalidRequests()
    const { sim, call } = setUp()
    const send = (init) => call('POST', MESSAGES, { content: 'x' }, init)
    const authorization = `Bot ${sim.settings.DISCORD_TOKEN}`
    expect((await send({ headers: { 'user-agent': 'node' } })).body.code).toBe(40333)
    expect((await send({ headers: { 'content-type': 'text/plain' } })).body.code).toBe(50035)
    expect((await send({ body: '{' })).body.code).toBe(50109)
    sim.resetToken()
    expect((await send({ headers: { authorization } })).status).toBe(401)
  })

  it('are limited per channel and globally, with headers that tell the truth', async () => {
    const { clock, post } = setUp({
      channelLimit: { limit: 2, windowMs: 5000 },
      globalLimit: { limit: 4, windowMs: 1000 },
    })
    expect((await post('1')).headers.get('x-ratelimit-remaining')).toBe('1')
    await post('2')
    clock.now += 500
    const limited = await post('3')
    expect(limited).toMatchObject({ status: 429, body: { retry_after: 4.5, global: false } })
    expect(limited.headers.get('retry-after')).toBe('5')
    expect((await post('4', ids.random)).status).toBe(200)
    expect((await post('5', ids.random)).body).toMatchObject({ retry_after: 0.5, global: true })
    clock.now += 4500
    expect((await post('6')).status).toBe(200)
  })

  it('describe the world', async () => {
    const { call } = setUp()
    const guild = `/guilds/${ids.guild}`
    const paths = [
      '/users/@me',
      '/users/@me/guilds',
      `/users/${ids.admin}`,
      '/applications/@me',
      '/oauth2/applications/@me',
      '/gateway',
      '/gateway/bot',
      guild,
      `${guild}/roles`,
      `${guild}/roles/${ids.botRole}`,
      `${guild}/channels`,
      `/channels/${ids.news}`,
      `/channels/${ids.thread}`,
    ]
    for (const path of paths) expect((await call('GET', path)).status, path).toBe(200)
    expect((await call('GET', `${guild}/members/${ids.moderator}`)).body.roles).toEqual([ids.moderatorRole])
  })
})

describe('command registration', () => {
  const path = `/applications/${ids.bot}/commands`

  it('keeps ids, upserts by name, and keeps a server’s commands apart', async () => {
    const { sim, call } = setUp()
    const { body } = await call('PUT', path, COMMANDS)
    expect((await call('PUT', path, COMMANDS.slice(0, 1))).body).toMatchObject([{ id: body[0].id }])
    expect((await call('POST', path, COMMANDS[0])).status).toBe(200)
    expect(
      (await call('POST', `/applications/${ids.bot}/guilds/${ids.guild}/commands`, COMMANDS[1])).status,
    ).toBe(201)
    expect((await call('GET', path)).body).toHaveLength(1)
    expect([sim.commands({}).length, sim.commands({ channel: 'lobby' }).length]).toEqual([2, 1])
  })

  it.each([
    ['INVALID_NAME', { name: 'Ping' }],
    ['description', { description: 'x'.repeat(101) }],
    ['REQUIRED_INVALID', { options: [option(3, 'a'), option(3, 'b', { required: true })] }],
    ['TYPE_INVALID', { options: [option(1, 'a'), option(3, 'b')] }],
    [
      'AUTOCOMPLETE',
      { options: [option(3, 'a', { autocomplete: true, choices: [{ name: 'a', value: 'a' }] })] },
    ],
    ['ENUM', { name_localizations: { klingon: 'x' } }],
    [
      'TOO_LARGE',
      {
        options: [...'ab'].map((name) =>
          option(3, name, { choices: Array(25).fill({ name: 'x'.repeat(100), value: 'x'.repeat(100) }) }),
        ),
      },
    ],
  ])('refuses a definition with %s', async (named, change) => {
    allowInvalidRequests()
    const { body } = await setUp().call('PUT', path, [{ name: 'ping', description: 'x', ...change }])
    expect(JSON.stringify(body.errors)).toContain(named)
  })
})

describe('faults', () => {
  it('strike by route and count, in the form asked for', async () => {
    const { sim, call, post } = setUp()
    const route = 'POST /channels/:id/messages'
    sim.fault({ kind: 'rate-limit', format: 'html', retryAfterMs: null, route })
    sim.fault({ kind: 'server-error', status: 502, times: 2, route })
    sim.fault({ kind: 'error', code: 50013, route })
    sim.fault({ kind: 'unauthorized', route })
    expect((await call('GET', '/users/@me')).status).toBe(200)
    expect(await post('x')).toMatchObject({ status: 429, body: expect.stringContaining('<html>') })
    for (const status of [502, 502, 403, 401, 200]) expect((await post('x')).status).toBe(status)
    expect(sim.posts()).toHaveLength(1)
  })

  it('repeat for the same seed', async () => {
    const run = async (seed) => {
      const { sim, post } = setUp()
      sim.fault({ kind: 'server-error', probability: 0.5, seed })
      for (let sent = 0; sent < 30; sent++) await post('x')
      return sim.requests.map((request) => request.status)
    }
    expect(await run(1)).toEqual(await run(1))
    expect(await run(1)).not.toEqual(await run(2))
  })

  it('drop, hang and hold a real connection', async () => {
    const { sim } = setUp()
    const server = await serveSimulator(sim)
    onTestFinished(server.close)
    const { call, post } = client(sim, fetch)
    sim.fault({ kind: 'drop' })
    await expect(post('dropped')).rejects.toThrow('fetch failed')

    const hang = sim.fault({ kind: 'hang' })
    const giveUp = new AbortController()
    const hung = call('POST', MESSAGES, { content: 'hung' }, { signal: giveUp.signal })
    await vi.waitUntil(() => hang.hits, 20_000)
    giveUp.abort()
    await expect(hung).rejects.toThrow('aborted')

    const hold = Promise.withResolvers()
    sim.onAccept(() => hold.promise)
    const held = post('held')
    await sim.waitForPost({ text: 'held' })
    expect(sim.requests.at(-1).status).toBe(0)
    hold.resolve()
    expect((await held).status).toBe(200)
    expect(sim.posts().map((message) => message.content)).toEqual(['dropped', 'held'])
  })
})

it('goes on from a snapshot with the same keys, commands, messages and nonces', async () => {
  const { sim, post } = setUp({ keys: await generateKeys() })
  const message = { content: 'x', nonce: 'n', enforce_nonce: true }
  sim.register(COMMANDS)
  sim.world.join('newcomer')
  const { body } = await post(message)
  const restored = new Simulator({
    now: () => sim.now(),
    snapshot: JSON.parse(JSON.stringify(sim.snapshot())),
  })
  expect(restored.settings).toEqual(sim.settings)
  expect(restored.settings.DISCORD_PUBLIC_KEY).not.toBe(new Simulator().settings.DISCORD_PUBLIC_KEY)
  expect((await client(restored).post(message)).body.id).toBe(body.id)
  expect(restored.snapshot()).toEqual(sim.snapshot())
})
