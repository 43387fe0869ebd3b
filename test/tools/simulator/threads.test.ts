import { describe, expect, it } from 'vitest'
import { ids } from '../../../src/tools/simulator/index.ts'
import { events, form, MESSAGES, outcome, setUp } from './helpers.ts'

const FORUM = `/channels/${ids.forum}`

describe('threads', () => {
  it('that are private need membership or Manage Threads', async () => {
    const { sim, call, post } = setUp()
    sim.world.editRole('Bots', { revoke: ['ViewAuditLog'] })
    const heard = events(sim)
    const { id } = sim.world.addChannel('secret', { parent: 'general', private: true, members: ['member'] })
    const members = `/channels/${id}/thread-members`
    expect(['member', 'member2', 'moderator'].map((user) => sim.world.access(user, id).send)).toEqual([
      true,
      false,
      true,
    ])
    expect([await outcome(post('x', id)), await outcome(call('PUT', `${members}/@me`)), heard]).toEqual([
      50001,
      50001,
      [],
    ])
    sim.say(`<@${ids.bot}> come in`, { channel: id })
    expect(heard).toEqual(['THREAD_CREATE', 'THREAD_MEMBERS_UPDATE', 'MESSAGE_CREATE'])
    expect(await outcome(call('GET', `${members}/${ids.member2}`))).toBe(10007)
    await call('PUT', `${members}/${ids.member2}`)
    expect(
      (await call('GET', `${members}?with_member=true`)).body.map(({ member }) => member.user.id),
    ).toEqual([ids.bot, ids.member, ids.member2])
    expect(await outcome(call('DELETE', `${members}/${ids.member2}`))).toBe(50013)
    await call('DELETE', `${members}/@me`)
    expect(await outcome(post('x', id))).toBe(50001)
  })

  it('start once from a message, and are private when started from nothing', async () => {
    const { sim, call } = setUp()
    const { id } = sim.say('topic')
    const start = () => call('POST', `${MESSAGES}/${id}/threads`, { name: 'talk' })
    expect(await start()).toMatchObject({ status: 201, body: { id, type: 11, owner_id: ids.bot } })
    expect([await outcome(start()), (await call('GET', `${MESSAGES}/${id}`)).body.thread.name]).toEqual([
      160004,
      'talk',
    ])
    const bare = (channel) => call('POST', `/channels/${channel}/threads`, { name: 'aside' })
    const { body } = await bare(ids.general)
    expect([body.type, await outcome(bare(ids.announcements)), await outcome(bare(ids.voice))]).toEqual([
      12, 50024, 50024,
    ])
    await call('PATCH', `/channels/${body.id}`, { archived: true })
    expect(
      (await call('GET', `/channels/${ids.general}/users/@me/threads/archived/private`)).body.threads,
    ).toMatchObject([{ id: body.id }])
    expect(await outcome(call('GET', `/channels/${ids.general}/threads/archived/private`))).toBe(50013)
    sim.world.overwrite('general', 'bot', { deny: ['CreatePrivateThreads'] })
    expect(await outcome(bare(ids.general))).toBe(50013)
  })

  it('are changed by their starter or a manager, and not while archived', async () => {
    const { sim, call } = setUp()
    const edit = (body) => outcome(call('PATCH', `/channels/${ids.thread}`, body))
    expect([await edit({ name: 'x' }), await edit({ rate_limit_per_user: 5 })]).toEqual([50013, 50013])
    sim.world.editChannel('thread', { archived: true })
    expect([await edit({ name: 'x' }), await edit({ archived: false })]).toEqual([50083, 200])
    sim.world.closeChannel('thread')
    expect(await edit({ archived: false })).toBe(160005)
    sim.world.editRole('Bots', { grant: ['ManageThreads'] })
    expect(await edit({ archived: false, locked: false, rate_limit_per_user: 5 })).toBe(200)
  })
})

describe('forums', () => {
  it('take posts with files inside the message, and no nonce', async () => {
    const { sim, call, post } = setUp()
    const message = {
      content: 'hello',
      attachments: [{ id: 0, filename: 'b.txt' }],
      nonce: 'n',
      enforce_nonce: true,
    }
    const open = () => call('POST', `${FORUM}/threads`, form({ name: 'Title', message }, ['a.txt', 'text']))
    const { body } = await open()
    expect(body).toMatchObject({
      parent_id: ids.forum,
      message: { id: body.id, attachments: [{ filename: 'b.txt' }] },
    })
    await open()
    expect([sim.world.threads('forum').length, sim.posts({ channel: 'forum' }).length]).toEqual([2, 2])
    expect(await outcome(post('x', ids.forum))).toBe(50008)
    expect(await outcome(call('POST', `${FORUM}/threads`, { name: 'No message' }))).toBe(50035)
  })

  it('check tags, and Send Messages alone', async () => {
    const { sim, call } = setUp()
    const [question, , solved] = sim.world.channel('forum').tags.map(({ id }) => id)
    const open = (applied_tags) =>
      outcome(call('POST', `${FORUM}/threads`, { name: 'x', message: { content: 'x' }, applied_tags }))
    sim.world.editChannel('forum', { requireTag: true })
    sim.world.overwrite('forum', 'bot', { deny: ['CreatePublicThreads'] })
    expect([await open([]), await open(['1']), await open([solved]), await open([question])]).toEqual([
      40067, 10087, 50013, 201,
    ])
    expect(() => sim.openPost('x', 'x')).toThrow('tag is required')
    expect((await call('GET', FORUM)).body).toMatchObject({ flags: 16, available_tags: { length: 3 } })
    sim.world.closeChannel('forum')
    expect(await open([question])).toBe(50013)
  })

  it('archive a quiet post, list it as such, and reopen it for a message', async () => {
    const { sim, clock, call, post } = setUp()
    const names = async (path) => (await call('GET', path)).body.threads.map(({ name }) => name).join()
    const lists = async () => [
      await names(`/guilds/${ids.guild}/threads/active`),
      await names(`${FORUM}/threads/archived/public`),
    ]
    const { id } = sim.openPost('a', 'x', { tags: ['question'] })
    clock.now += 1000
    sim.openPost('b', 'x')
    expect(await lists()).toEqual(['b,a,thread', ''])
    clock.now += 86_400_000
    expect(await lists()).toEqual(['thread', 'b,a'])
    expect(await names(`${FORUM}/threads/archived/public?before=${new Date(clock.now).toISOString()}`)).toBe(
      'a',
    )
    await post('x', id)
    expect(await lists()).toEqual(['a,thread', 'b'])
    expect((await call('GET', `/channels/${id}`)).body).toMatchObject({ message_count: 1, member_count: 2 })
  })
})
