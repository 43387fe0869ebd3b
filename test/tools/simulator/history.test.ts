import { describe, expect, it, vi } from 'vitest'
import { bytesOf, ids, Simulator } from '../../../src/tools/simulator/index.ts'
import { allowInvalidRequests } from '../../support/openapi/expect.ts'
import { events, form, MESSAGES, outcome, setUp, withBot } from './helpers.ts'

const HOUR = 3_600_000
const snowflakeAt = (ms) => String((BigInt(ms) - 1_420_070_400_000n) << 22n)
const PNG = new Uint8Array([0x89, 0x50, 0x4e, 0x47, 0, 0xff, 0xfe])

describe('history', () => {
  it('pages from any of its three anchors, always newest first', async () => {
    const { sim, call } = setUp()
    const sent = [...'0123456789'].map((text) => sim.say(text).id)
    const page = async (query) =>
      (await call('GET', `${MESSAGES}?${query}`)).body.map(({ content }) => content).join('')
    expect(await page('limit=3')).toBe('987')
    expect(await page(`limit=3&after=${sent[2]}`)).toBe('543')
    expect(await page('limit=3&after=0')).toBe('210')
    expect(await page(`limit=3&before=${sent[5]}`)).toBe('432')
    expect(await page(`limit=5&around=${sent[5]}`)).toBe('76543')
    for (const bad of ['limit=0', 'limit=101', 'after=x', `after=1&before=${sent[5]}`])
      expect(await outcome(call('GET', `${MESSAGES}?${bad}`)), bad).toBe(50035)
    sim.world.overwrite('general', 'bot', { deny: ['ReadMessageHistory'] })
    expect(await page('limit=3')).toBe('')
  })

  it('has no nonce, and no one else’s text without the Message Content intent', async () => {
    const { sim, call, post } = setUp()
    const { body } = await post({ content: 'mine', nonce: 'n' })
    sim.say('theirs')
    sim.application.flags = 0
    const history = (await call('GET', MESSAGES)).body
    expect(body.nonce).toBe('n')
    expect(history.map(({ content, nonce }) => [content, nonce])).toEqual([
      ['', undefined],
      ['mine', undefined],
    ])
    expect((await call('GET', `${MESSAGES}/${body.id}`)).body).not.toHaveProperty('nonce')
  })

  it('names its last message, in a DM too, even once that is deleted or cannot be read', async () => {
    const { sim, call, post } = setUp()
    sim.world.overwrite('general', 'bot', { deny: ['ReadMessageHistory'] })
    for (const channel of [ids.general, sim.world.dm('member').id]) {
      const last = async () => (await call('GET', `/channels/${channel}`)).body.last_message_id
      expect(await last()).toBeNull()
      const { body } = await post('x', channel)
      await call('DELETE', `/channels/${channel}/messages/${body.id}`)
      expect(await last()).toBe(body.id)
    }
  })

  it('has ids that follow the clock, forward and back', async () => {
    const { sim, clock, call } = setUp()
    for (const jump of [0, 30 * 24 * HOUR, -HOUR]) {
      clock.now += jump
      expect(BigInt(sim.say(String(jump)).id) >> 22n).toBe(BigInt(snowflakeAt(clock.now)) >> 22n)
    }
    expect((await call('GET', `${MESSAGES}?after=${snowflakeAt(clock.now)}`)).body).toHaveLength(2)
  })
})

describe('trouble', () => {
  it('lasts as long as the outage, and a post whose answer was lost doubles once its nonce lapses', async () => {
    const { sim, clock, post } = setUp()
    const message = { content: 'x', nonce: 'n', enforce_nonce: true }
    sim.fault({ kind: 'server-error', status: 504, accept: true, forMs: 6 * HOUR })
    expect([await outcome(post(message)), await outcome(post(message)), sim.posts().length]).toEqual([
      504, 504, 1,
    ])
    clock.now += 6 * HOUR - 1
    expect([await outcome(post(message)), sim.posts().length]).toEqual([504, 2])
    clock.now += 1
    expect(await outcome(post(message))).toBe(200)
  })

  it('is not a dead token when a route wants a bearer token', async () => {
    const { call } = setUp()
    expect(await outcome(call('GET', `/users/@me/guilds/${ids.guild}/member`))).toBe(401)
    expect(await outcome(call('GET', '/users/@me'))).toBe(200)
  })

  it('blocks a bot that keeps calling a dead webhook, or keeps being refused', async () => {
    const { sim, clock, call, post } = withBot(() => ({ type: 4, data: { content: 'hi' } }))
    sim.rules.deadWebhookLimit = sim.rules.invalidLimit = { limit: 2, windowMs: 1000 }
    const reply = await sim.command('/ping')
    sim.killWebhook(reply)
    const followUp = () => outcome(call('POST', `/webhooks/${ids.bot}/${reply.token}`, { content: 'x' }))
    expect([await followUp(), await followUp(), await outcome(post('x'))]).toEqual([10015, 10015, 429])
    clock.now += 1000
    const refused = () => outcome(post('x', ids.locked))
    expect([await outcome(post('x')), await refused(), await refused(), await outcome(post('x'))]).toEqual([
      200, 50013, 50013, 429,
    ])
  })

  it('names a route that is missing, until a test adds it', async () => {
    const { sim, call } = setUp()
    const path = `/guilds/${ids.guild}/emojis`
    expect(await call('GET', path)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining('no route GET /guilds/:id/emojis') },
    })
    const list = vi.fn(() => [])
    const refuse = vi.fn(() => Response.json({ code: 50013, message: 'no' }, { status: 403 }))
    const undo = sim.route('GET /guilds/:guild/emojis', list)
    sim.route('DELETE /channels/:id', refuse)
    expect((await call('GET', path)).body).toEqual([])
    expect(
      await outcome(
        call('DELETE', `/channels/${ids.random}`, undefined, { headers: { 'x-audit-log-reason': 'a%20b' } }),
      ),
    ).toBe(50013)
    expect([list.mock.lastCall, refuse.mock.lastCall]).toMatchObject([
      [{ params: { guild: ids.guild } }],
      [{ reason: 'a b' }],
    ])
    undo()
    expect(await outcome(call('GET', path))).toBe(400)
    expect(() => sim.route('/emojis', () => {})).toThrow('a method and a path')
  })
})

describe('messages', () => {
  it('lose their embeds without Embed Links, and are refused if they have no text', async () => {
    const { sim, call, post } = setUp()
    const embeds = [{ title: 't' }]
    sim.world.overwrite('general', 'bot', { deny: ['EmbedLinks'] })
    expect(await outcome(post({ embeds }))).toBe(50013)
    const { body } = await post({ content: 'x', embeds })
    expect(body.embeds).toEqual([])
    expect((await call('PATCH', `${MESSAGES}/${body.id}`, { embeds })).body.embeds).toEqual([])
  })

  it('of other people take only flags, and only from a bot that manages messages', async () => {
    const { sim, call } = setUp()
    const message = sim.say('theirs')
    const edit = (body) => outcome(call('PATCH', `${MESSAGES}/${message.id}`, body))
    expect(await edit({ flags: 4 })).toBe(50013)
    sim.world.editRole('Bots', { grant: ['ManageMessages'] })
    expect([
      await edit({ flags: 4, allowed_mentions: { parse: [] } }),
      await edit({ flags: 4 | 4096 }),
    ]).toEqual([50005, 200])
    expect(message).toMatchObject({ flags: 4, edited_timestamp: null })
  })

  it('are published once, ten an hour, without holding up anything else', async () => {
    const { clock, call, post } = setUp()
    const publish = (channel, id) => call('POST', `/channels/${channel}/messages/${id}/crosspost`)
    const next = async () => publish(ids.announcements, (await post('x', ids.announcements)).body.id)
    const { body } = await next()
    expect([body.flags, await outcome(publish(ids.announcements, body.id))]).toEqual([1, 40033])
    expect(await outcome(publish(ids.general, (await post('x')).body.id))).toBe(50024)
    for (let sent = 1; sent < 10; sent++) expect(await outcome(next())).toBe(200)
    const limited = await next()
    expect([limited.body.retry_after, limited.headers.get('x-ratelimit-scope')]).toEqual([3600, 'shared'])
    expect(await outcome(post('x', ids.announcements))).toBe(200)
    clock.now += HOUR
    expect(await outcome(next())).toBe(200)
  })

  it('are deleted in bulk, 2 to 100 that are under two weeks old', async () => {
    allowInvalidRequests()
    const { sim, clock, call } = setUp()
    const old = sim.say('old').id
    clock.now += 15 * 24 * HOUR
    const fresh = [sim.say('a').id, sim.say('b').id]
    const remove = (messages) => outcome(call('POST', `${MESSAGES}/bulk-delete`, { messages }))
    expect(await remove(fresh)).toBe(50013)
    sim.world.editRole('Bots', { grant: ['ManageMessages'] })
    sim.world.editRole('Bots', { revoke: ['ViewAuditLog'] })
    const heard = events(sim)
    expect([
      await remove([fresh[0]]),
      await remove([old, ...fresh]),
      await remove([fresh[0], fresh[0]]),
      await remove(fresh),
    ]).toEqual([50016, 50034, 50035, 204])
    expect(sim.messages().map(({ deleted }) => deleted)).toEqual([false, true, true])
    expect(heard).toEqual(['MESSAGE_DELETE_BULK'])
  })

  it('are pinned with Pin Messages, and listed latest first', async () => {
    const { sim, call } = setUp()
    const [a, b] = [sim.say('a').id, sim.say('b').id]
    sim.world.editRole('Bots', { grant: ['ManageMessages'] })
    expect(await outcome(call('PUT', `${MESSAGES}/pins/${a}`))).toBe(50013)
    sim.world.editRole('Bots', { grant: ['PinMessages'] })
    for (const id of [b, a]) await call('PUT', `${MESSAGES}/pins/${id}`)
    const first = (await call('GET', `${MESSAGES}/pins?limit=1`)).body
    expect(first).toMatchObject({ items: [{ message: { id: a, pinned: true } }], has_more: true })
    expect(
      (await call('GET', `${MESSAGES}/pins?before=${first.items[0].pinned_at}`)).body.items,
    ).toMatchObject([{ message: { id: b } }])
    await call('DELETE', `/channels/${ids.general}/pins/${a}`)
    expect((await call('GET', `/channels/${ids.general}/pins`)).body).toMatchObject([{ id: b }])
    expect([sim.messages({ via: 'system' }).length, sim.posts().length]).toEqual([2, 0])
  })

  it('list who reacted, and lose reactions to a bot that manages messages', async () => {
    const { sim, call } = setUp()
    const message = sim.say('x')
    for (const user of ['member2', 'member'])
      for (const emoji of ['🎉', '👍']) sim.react(message, emoji, { user })
    const [all, party] = ['', `/${encodeURIComponent('🎉')}`].map(
      (end) => `${MESSAGES}/${message.id}/reactions${end}`,
    )
    expect((await call('GET', `${party}?after=${ids.member}`)).body).toMatchObject([{ id: ids.member2 }])
    expect(await outcome(call('DELETE', party))).toBe(50013)
    sim.world.editRole('Bots', { grant: ['ManageMessages'] })
    await call('DELETE', party)
    expect(Object.keys(message.reactors)).toEqual(['👍'])
    await call('DELETE', all)
    expect(message.reactors).toEqual({})
  })
})

describe('attachments', () => {
  it('are downloaded whole until the link expires, and a fetch gives a new link', async () => {
    const { sim, clock, call, post } = setUp()
    const { body } = await post(form({ attachments: [{ id: 0, description: 'alt' }] }, ['a b.png', PNG]))
    const { url } = body.attachments[0]
    expect(body.attachments).toMatchObject([
      { filename: 'a b.png', description: 'alt', content_type: 'image/png', size: 7 },
    ])
    const restored = new Simulator({
      now: () => clock.now,
      snapshot: JSON.parse(JSON.stringify(sim.snapshot())),
    })
    expect(new Uint8Array(await (await restored.fetch(url)).arrayBuffer())).toEqual(PNG)
    expect(bytesOf(Object.values(sim.posts()[0].files)[0])).toEqual(PNG)
    const status = async (address) => (await sim.fetch(address)).status
    expect([await status(url.split('?')[0]), await status(url.replace('ex=', 'ex=1'))]).toEqual([404, 404])
    clock.now += 24 * HOUR
    const fresh = (await call('GET', `${MESSAGES}/${body.id}`)).body.attachments[0].url
    const linked = (await post({ embeds: [{ image: { url } }] })).body.embeds[0].image.url
    expect([await status(url), await status(fresh), await status(linked)]).toEqual([404, 200, 200])
    await call('DELETE', `${MESSAGES}/${body.id}`)
    expect(await status(fresh)).toBe(404)
  })

  it('that an embed or a component shows become links there', async () => {
    const { sim, post } = setUp()
    const media = { url: 'attachment://a.png' }
    const embedded = (await post(form({ embeds: [{ image: media }] }, ['a.png', PNG]))).body
    expect([embedded.attachments, (await sim.fetch(embedded.embeds[0].image.url)).status]).toEqual([[], 200])
    const components = [
      { type: 12, items: [{ media }] },
      { type: 9, components: [{ type: 10, content: 'x' }], accessory: { type: 11, media } },
      { type: 13, file: media },
    ]
    const laidOut = (await post(form({ flags: 32768, components }, ['a.png', PNG]))).body
    expect(laidOut.components[2]).toMatchObject({
      name: 'a.png',
      size: 7,
      file: { url: expect.stringContaining('?ex=') },
    })
    expect(JSON.stringify((await post({ flags: 32768, components })).body)).toContain('ATTACHMENT_NOT_FOUND')
  })

  it('are limited one by one, and need ids that are unique and known', async () => {
    const { call, post } = setUp()
    const big = (extra) => ['a.txt', 'x'.repeat(10 * 2 ** 20 + extra)]
    expect([await outcome(post(form({}, big(0), big(0)))), await outcome(post(form({}, big(1))))]).toEqual([
      200, 40005,
    ])
    for (const attachments of [[{ id: 0, description: 'alt' }, { id: 0 }], [{ id: 1 }]])
      expect(await outcome(post(form({ attachments }, ['a.png', PNG])))).toBe(50035)
    const { body } = await post(form({}, ['a.png', PNG], ['b.png', PNG]))
    const edited = await call(
      'PATCH',
      `${MESSAGES}/${body.id}`,
      form({ attachments: [{ id: body.attachments[1].id }, { id: 0 }] }, ['c.png', PNG]),
    )
    expect(edited.body.attachments.map(({ filename }) => filename)).toEqual(['b.png', 'c.png'])
  })
})
