import { describe, expect, test, vi } from 'vitest'
import { Discord } from '../../../src/framework/discord/client.ts'
import { bytesOf, ids } from '../../../src/tools/simulator/index.ts'
import { failure, setUp } from './helpers.ts'

const MIB = 1024 * 1024
const BYTES = Uint8Array.from({ length: 256 }, (_, index) => index)
const BAN = `/guilds/${ids.guild}/bans/${ids.member}`
const uploaded = (message) => Object.values(message.files).map((file) => [file.name, [...bytesOf(file)]])

describe('request', () => {
  test('gives the audit log a reason, in any script and of any length', async () => {
    const { sim, discord } = setUp()
    await discord.request('PUT', BAN, {}, { reason: 'спам 100%\n😀' })
    await discord.request('DELETE', BAN, undefined, { reason: 'x'.repeat(600) })
    expect(
      sim.world
        .auditLog()
        .map(({ reason }) => reason)
        .sort(),
    ).toEqual([`${'x'.repeat(511)}…`, 'спам 100%\n😀'])
  })

  test('adds a query to any that the path has', async () => {
    const { sim, discord } = setUp()
    const [first, second] = [await discord.send(ids.general, 'a'), await discord.send(ids.general, 'b')]
    await discord.send(ids.general, 'c')
    const query = { after: first.id, before: undefined, around: null }
    const path = `/channels/${ids.general}/messages?limit=1`
    expect(await discord.request('GET', path, undefined, { query })).toMatchObject([{ id: second.id }])
    const before = sim.requests.length
    expect((await failure(discord.request('GET', path, { query }))).message).toContain('has no body')
    expect(sim.requests).toHaveLength(before)
  })

  test('changes only the flags of another’s message', async () => {
    const { sim, discord } = setUp()
    sim.world.editRole('Bots', { grant: ['ManageMessages'] })
    const { id } = sim.say('https://example.com')
    expect(await discord.edit(ids.general, id, { flags: 4 })).toMatchObject({ flags: 4 })
  })
})

describe('files', () => {
  test.each([
    ['a Uint8Array', BYTES],
    ['part of a buffer', new Uint8Array([9, ...BYTES, 9]).subarray(1, 257)],
    ['an ArrayBuffer', BYTES.buffer],
    ['a Blob', new Blob([BYTES])],
  ])('arrive whole from %s, wherever a message goes', async (_name, content) => {
    const { sim, discord } = setUp()
    const files = [{ name: 'a.png', content }]
    const threads = `/channels/${ids.forum}/threads`
    await discord.send(ids.general, { files })
    await discord.dm(ids.member, { files })
    await discord.edit(ids.general, (await discord.send(ids.general, 'x')).id, { files })
    await discord.request('POST', `/channels/${ids.general}/messages`, undefined, { files })
    await discord.request('POST', threads, { name: 'In', message: { files } })
    await discord.request('POST', threads, { name: 'Beside', message: { content: 'x' } }, { files })
    expect(sim.posts().map(uploaded)).toEqual(Array(6).fill([['a.png', [...BYTES]]]))
  })

  test('take alt text, from the file or from attachments', async () => {
    const { discord } = setUp()
    const { attachments } = await discord.send(ids.general, {
      files: [
        { name: 'a.png', content: BYTES },
        { name: 'b.png', content: BYTES, description: 'Bee' },
      ],
      attachments: [{ id: '0', description: 'Ant' }],
    })
    expect(attachments.map(({ description }) => description)).toEqual(['Ant', 'Bee'])
  })

  test('are limited one by one, and together', async () => {
    const { discord } = setUp()
    vi.stubGlobal('fetch', async () => Response.json({ id: '1' }))
    const send = (...sizes) =>
      discord.send(ids.general, {
        files: sizes.map((size) => ({ name: 'a', content: new Uint8Array(size) })),
      })
    expect(await send(6 * MIB, 6 * MIB)).toEqual({ id: '1' })
    expect((await failure(send(1, 10 * MIB + 1))).message).toContain('files[1] has')
    expect((await failure(send(9 * MIB, 9 * MIB, 9 * MIB))).message).toContain('together')
  })

  test('count in a call’s identity by name and size alone', async () => {
    const seen = []
    const discord = new Discord(setUp().rest, { perform: async (effect) => seen.push(effect) }, 'app')
    const content = new Uint8Array(MIB)
    await discord.send(ids.general, { files: [{ name: 'a.png', content }] })
    await discord.api.channels.createMessage(ids.general, { files: [{ name: 'a.png', data: content }] })
    expect(seen).toHaveLength(2)
    expect(JSON.stringify(seen).length).toBeLessThan(600)
  })
})

describe('api', () => {
  test('passes on reasons, queries and Discord’s refusals', async () => {
    const { sim, discord } = setUp()
    await discord.api.guilds.banUser(ids.guild, ids.member, {}, { reason: 'Spam' })
    expect(sim.world.auditLog()).toMatchObject([{ reason: 'Spam' }])
    const refusal = await failure(discord.api.guilds.banUser(ids.guild, ids.moderator))
    expect(refusal).toMatchObject({ kind: 'forbidden' })
    for (const text of ['a', 'b']) await discord.send(ids.general, text)
    expect(await discord.api.channels.getMessages(ids.general, { limit: 1 })).toMatchObject([
      { content: 'b' },
    ])
    expect(await discord.api.users.getCurrent()).toMatchObject({ id: ids.bot })
    expect((await failure(discord.api.guilds.nothing())).message).toContain('guilds.nothing is not a method')
  })

  test('posts as send does: once, checked, and pinging nobody', async () => {
    const { sim, client, discord } = setUp()
    const message = { content: `<@${ids.member}>`, files: [{ name: 'a.png', data: BYTES }] }
    await client({ nonce: 'same' }).api.channels.createMessage(ids.general, message)
    await client({ nonce: 'same' }).api.channels.createMessage(ids.general, message)
    await discord.api.channels.createForumThread(ids.forum, { name: 'Post', message })
    expect(sim.posts().map(uploaded)).toEqual(Array(2).fill([['a.png', [...BYTES]]]))
    expect(sim.posts().flatMap(({ pinged }) => pinged.users)).toEqual([])
    const long = discord.api.channels.createMessage(ids.general, { content: 'x'.repeat(2001) })
    expect((await failure(long)).message).toContain('2001 characters')
  })

  test('sends forms, and other credentials in place of the bot’s token', async () => {
    const { discord } = setUp()
    const sent = []
    vi.stubGlobal('fetch', async (url, init) => {
      sent.push(new Request(url, init))
      return Response.json({})
    })
    await discord.api.oauth2.revokeToken('1', 'secret', { token: 't' })
    await discord.api.oauth2.refreshToken({ refresh_token: 'r' })
    await discord.api.guilds.createSticker('1', { name: 'cat', file: { name: 'cat.png', data: BYTES } })
    expect(sent.map(({ headers }) => headers.get('authorization')?.split(' ')[0])).toEqual([
      'Basic',
      undefined,
      'Bot',
    ])
    const [revoke, , sticker] = await Promise.all(sent.map((request) => request.formData()))
    expect(revoke.get('token')).toBe('t')
    expect([sticker.get('name'), sticker.get('file').size]).toEqual(['cat', 256])
  })

  test('has every method of the library, each making a well-formed call', async () => {
    const { API } = await import('@discordjs/core/http-only')
    const { discord } = setUp()
    let calls = 0
    vi.stubGlobal('fetch', async () => Response.json({ calls: ++calls }))
    // It serves as an id and as a body alike.
    const any = {
      toString: () => '1',
      replace: () => '1',
      content: 'x',
      message: { content: 'x' },
      file: { name: 'a', data: 'a' },
    }
    const modal = { custom_id: 'm', title: 'T', components: [{ type: 10, content: 'x' }] }
    const unsent = []
    for (const [group, methods] of Object.entries(new API({})).filter(([name]) => name !== 'rest')) {
      for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(methods)).slice(1)) {
        const before = calls
        const args = name === 'createModal' ? ['1', '1', modal] : Array(6).fill(any)
        const error = await discord.api[group][name](...args).then(() => '', String)
        if (calls !== before + 1) unsent.push(`${group}.${name}${error}`)
      }
    }
    expect(unsent).toEqual(['oauth2.generateAuthorizationURL'])
    expect(calls).toBeGreaterThan(200)
  })
})
