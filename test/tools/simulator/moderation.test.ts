import { describe, expect, it } from 'vitest'
import { ids, Simulator } from '../../../src/tools/simulator/index.ts'
import { allowInvalidRequests } from '../../support/openapi/expect.ts'
import { button, events, outcome, row, setUp, withBot } from './helpers.ts'

const GUILD = `/guilds/${ids.guild}`
const DAY = 86_400_000
const because = (reason) => ({ headers: { 'x-audit-log-reason': encodeURIComponent(reason) } })
const chatty = () => withBot(() => ({ type: 4, data: { components: [row(button('a'))] } }))

describe('members', () => {
  it('leave, and come back pending and without their roles', async () => {
    const { sim, call } = chatty()
    const heard = events(sim)
    const get = () => call('GET', `${GUILD}/members/${ids.member2}`)
    sim.world.leave('member2')
    expect(await get()).toMatchObject({ status: 404, body: { code: 10007 } })
    sim.world.join('member2', { pending: true })
    expect((await get()).body).toMatchObject({ roles: [], pending: true })
    await expect(sim.command('/ping', { user: 'member2' })).rejects.toThrow('screening')
    sim.world.passScreening('member2')
    expect([(await get()).body.pending, sim.world.access('member2', 'general').send]).toEqual([false, true])
    expect(heard).toEqual(['GUILD_MEMBER_REMOVE', 'GUILD_MEMBER_ADD', 'GUILD_MEMBER_UPDATE'])
  })

  it('can only read during a timeout, which ends with the clock', async () => {
    const { sim, clock, call } = chatty()
    const reply = await sim.command('/ping')
    const timeOut = (id, ms) =>
      outcome(
        call('PATCH', `${GUILD}/members/${id}`, {
          communication_disabled_until: new Date(clock.now + ms).toISOString(),
        }),
      )
    expect(await timeOut(ids.member, DAY)).toBe(50013)
    sim.world.editRole('Bots', { grant: ['ModerateMembers'] })
    sim.world.editRole('Admins', { below: 'Bots' })
    expect([
      await timeOut(ids.member, 29 * DAY),
      await timeOut(ids.admin2, DAY),
      await timeOut(ids.moderator, DAY),
      await timeOut(ids.member, DAY),
    ]).toEqual([50035, 50013, 50013, 200])
    expect(sim.world.permissions('member', 'general')).toEqual(['ViewChannel', 'ReadMessageHistory'])
    expect(() => sim.say('x')).toThrow('may not post')
    expect(() => sim.react(reply.message, '👍')).toThrow('may not react')
    await expect(sim.click(reply, 'a')).rejects.toThrow('timed out')
    clock.now += DAY
    expect(sim.world.access('member', 'general').send).toBe(true)
  })

  it('are kicked only from above, and listed only with the intent', async () => {
    const { sim, call } = setUp()
    const kick = (id) => outcome(call('DELETE', `${GUILD}/members/${id}`))
    expect(await kick(ids.member)).toBe(50013)
    sim.world.editRole('Bots', { grant: ['KickMembers'] })
    expect([await kick(ids.moderator), await kick(ids.member), await kick(ids.member)]).toEqual([
      50013, 204, 10007,
    ])
    expect(
      (await call('GET', `${GUILD}/members?limit=2&after=${ids.bot}`)).body.map(({ user }) => user.id),
    ).toEqual([ids.member2, ids.moderator])
    expect((await call('GET', `${GUILD}/members/search?query=NO`)).body).toMatchObject([
      { user: { id: ids.member2 } },
    ])
    sim.application.flags = 0
    expect(await outcome(call('GET', `${GUILD}/members`))).toBe(50001)
  })
})

describe('bans', () => {
  it('follow rank, keep their first reason, keep the person out, and are logged', async () => {
    const { sim, call } = setUp()
    const path = (id) => `${GUILD}/bans/${id}`
    const said = sim.say('spam')
    sim.world.editRole('Bots', { revoke: ['ViewAuditLog'] })
    const heard = events(sim)
    for (const id of [ids.moderator, ids.admin, ids.bot])
      expect(await outcome(call('PUT', path(id), {}))).toBe(50013)
    expect(await outcome(call('GET', path(ids.member)))).toBe(10026)
    await call('PUT', path(ids.member), { delete_message_seconds: 60 }, because('Otto: späm'))
    await call('PUT', path(ids.member), {}, because('again'))
    expect((await call('GET', `${GUILD}/bans`)).body).toMatchObject([
      { user: { id: ids.member }, reason: 'Otto: späm' },
    ])
    expect(said.deleted).toBe(true)
    expect(() => sim.world.join('member')).toThrow('banned')
    expect([
      await outcome(call('DELETE', path(ids.member))),
      await outcome(call('DELETE', path(ids.member))),
    ]).toEqual([204, 10026])
    expect(heard).toEqual(['GUILD_BAN_ADD', 'GUILD_MEMBER_REMOVE', 'MESSAGE_DELETE_BULK', 'GUILD_BAN_REMOVE'])
    expect(await outcome(call('GET', `${GUILD}/audit-logs`))).toBe(50013)
    sim.world.editRole('Bots', { grant: ['ViewAuditLog'] })
    expect(
      (await call('GET', `${GUILD}/audit-logs?user_id=${ids.bot}`)).body.audit_log_entries,
    ).toMatchObject([{ action_type: 23 }, { action_type: 22, target_id: ids.member, reason: 'Otto: späm' }])
  })

  it('need the permission and a reason that fits, by hand as by the bot', async () => {
    const { sim, call } = setUp()
    expect(await outcome(call('PUT', `${GUILD}/bans/${ids.member}`, {}, because('x'.repeat(513))))).toBe(
      50035,
    )
    expect(() => sim.world.ban('member2', { by: 'member' })).toThrow('needs BanMembers')
    expect(() => sim.world.ban('admin2', { by: 'moderator' })).toThrow('higher role')
    expect(() => sim.world.ban('admin', { by: 'admin2' })).toThrow('higher role')
    sim.world.ban('admin2', { by: 'admin', reason: 'why' })
    expect(sim.world.bans()).toEqual([{ userId: ids.admin2, reason: 'why' }])
    sim.world.editRole('Bots', { grant: ['ManageGuild'] })
    expect((await call('POST', `${GUILD}/bulk-ban`, { user_ids: [ids.member, ids.moderator] })).body).toEqual(
      { banned_users: [ids.member], failed_users: [ids.moderator] },
    )
    sim.world.editRole('Bots', { revoke: ['BanMembers'] })
    expect(await outcome(call('DELETE', `${GUILD}/bans/${ids.admin2}`))).toBe(50013)
  })
})

describe('roles', () => {
  it('are given by the role’s rank, never a managed one, and vanish when deleted', async () => {
    const { sim, call } = setUp()
    const managed = sim.world.addRole('Boosters', { managed: true, below: 'Bots' })
    const give = (role, user: string = ids.moderator) =>
      outcome(call('PUT', `${GUILD}/members/${user}/roles/${role}`))
    sim.world.editRole('Bots', { revoke: ['ViewAuditLog'] })
    const heard = events(sim)
    expect([
      await give(ids.adminRole),
      await give(managed.id),
      await give(ids.guild),
      await give(ids.regularRole),
      await give(ids.regularRole),
    ]).toEqual([50013, 50013, 10011, 204, 204])
    expect(await outcome(call('PATCH', `${GUILD}/members/${ids.moderator}`, { roles: [] }))).toBe(50013)
    expect(sim.world.member('moderator').roles).toEqual([ids.moderatorRole, ids.regularRole])
    sim.world.deleteRole('Moderators')
    expect([
      sim.world.member('moderator').roles,
      sim.world.access('moderator', 'staff').view,
      await give(ids.moderatorRole),
    ]).toEqual([[ids.regularRole], false, 10011])
    expect(heard).toEqual(['GUILD_MEMBER_UPDATE', 'GUILD_ROLE_DELETE'])
  })

  it('that the bot makes start at the bottom, with no more than it holds', async () => {
    const { call } = setUp()
    expect(await outcome(call('POST', `${GUILD}/roles`, { permissions: '8' }))).toBe(50013)
    const { body } = await call('POST', `${GUILD}/roles`, { name: 'New' })
    expect(body.position).toBe(1)
    expect((await call('PATCH', `${GUILD}/roles/${body.id}`, { name: 'Newer' })).body.name).toBe('Newer')
    expect([
      await outcome(call('DELETE', `${GUILD}/roles/${ids.adminRole}`)),
      await outcome(call('DELETE', `${GUILD}/roles/${body.id}`)),
    ]).toEqual([50013, 204])
  })
})

describe('channels', () => {
  it('take overwrites only of what the bot holds, and can lock the bot out', async () => {
    const { sim, call, post } = setUp()
    const path = `/channels/${ids.random}/permissions/${ids.guild}`
    const deny = (bit) => outcome(call('PUT', path, { type: 0, deny: String(1n << bit) }, because('raid')))
    expect([await deny(17n), await deny(28n), await deny(11n), await outcome(post('x', ids.random))]).toEqual(
      [50013, 50013, 204, 50013],
    )
    expect(sim.world.auditLog()).toMatchObject([
      { action_type: 13, reason: 'raid', options: { id: ids.guild } },
    ])
    await call('DELETE', path)
    expect(await outcome(post('x', ids.random))).toBe(200)
    expect(await outcome(call('PUT', `/channels/${ids.thread}/permissions/${ids.guild}`, { type: 0 }))).toBe(
      50024,
    )
    sim.world.editRole('Bots', { revoke: ['ManageRoles'] })
    expect([
      await deny(11n),
      await outcome(call('PATCH', `/channels/${ids.random}`, { permission_overwrites: [] })),
    ]).toEqual([50013, 50013])
  })

  it('slow people down but not the bot, and are renamed only twice in ten minutes', async () => {
    allowInvalidRequests()
    const { sim, clock, call, post } = setUp()
    const edit = (body) => outcome(call('PATCH', `/channels/${ids.general}`, body))
    expect([await edit({ rate_limit_per_user: 21_601 }), await edit({ rate_limit_per_user: 30 })]).toEqual([
      50035, 200,
    ])
    for (const user of ['member', 'moderator', 'moderator']) sim.say('x', { user })
    expect(() => sim.say('x')).toThrow('wait 30 s')
    expect([await outcome(post('x')), await outcome(post('x'))]).toEqual([200, 200])
    clock.now += 30_000
    sim.say('x')
    expect([
      await edit({ name: 'a' }),
      await edit({ topic: 'b' }),
      await edit({ name: 'c' }),
      await edit({ rate_limit_per_user: null }),
    ]).toEqual([200, 200, 429, 200])
    expect(sim.world.channel('a')).toMatchObject({ topic: 'b', slowmode: 0 })
  })

  it('are made and deleted, and voice chat needs Connect', async () => {
    const { sim, call, post } = setUp()
    const { body } = await call('POST', `${GUILD}/channels`, { name: 'stage', type: 2 })
    expect(await outcome(post('x', body.id))).toBe(200)
    sim.world.overwrite('stage', 'everyone', { deny: ['Connect'] })
    expect([
      await outcome(post('x', body.id)),
      await outcome(call('DELETE', `/channels/${body.id}`)),
    ]).toEqual([50001, 50001])
    expect(sim.world.access('member', 'stage')).toEqual({ view: false, send: false })
    sim.world.overwrite('stage', 'everyone', null)
    expect([
      await outcome(call('DELETE', `/channels/${body.id}`)),
      await outcome(post('x', body.id)),
    ]).toEqual([200, 10003])
  })
})

describe('installs', () => {
  it('bring no bot user until the application asks for one', async () => {
    const { sim, call, post } = chatty()
    sim.world.addApp('Elsewhere')
    expect((await sim.command('/ping', { channel: 'away' })).payload.authorizing_integration_owners).toEqual({
      0: ids.awayGuild,
    })
    expect(await outcome(post('x', ids.away))).toBe(50001)
    const config = {
      0: { oauth2_install_params: { scopes: ['applications.commands', 'bot'], permissions: '4' } },
    }
    expect(
      (await call('PATCH', '/applications/@me', { integration_types_config: config })).body
        .integration_types_config,
    ).toEqual(config)
    sim.world.addApp('Elsewhere')
    expect(await outcome(post('x', ids.away))).toBe(200)
    expect(sim.world.permissions('bot', 'away')).toContain('BanMembers')
    expect(() => sim.world.install('member')).toThrow('no user install')
  })

  it('leave the server out of a user-only command, but not out of its button', async () => {
    const { sim } = chatty()
    sim.register([{ name: 'mine', description: 'x', integration_types: [1] }])
    sim.world.install('member')
    const reply = await sim.command('/mine')
    const press = await sim.click(reply, 'a', { user: 'member2' })
    expect([reply, press].map(({ payload }) => payload.authorizing_integration_owners)).toEqual([
      { 1: ids.member },
      { 0: ids.guild, 1: ids.member },
    ])
  })

  it('give a bot that is added again its role back', async () => {
    const { sim, post } = setUp()
    const heard = events(sim)
    sim.world.leave('bot')
    expect(await outcome(post('x', ids.staff))).toBe(50001)
    sim.world.join('bot')
    expect(await outcome(post('x', ids.staff))).toBe(200)
    expect(heard).toEqual(['GUILD_DELETE', 'GUILD_CREATE', 'MESSAGE_CREATE'])
  })
})

it('finds a test’s own channel before a default one of that name, and completes a world stored without those', () => {
  const { sim } = setUp()
  const { edition, uploads, ...old } = sim.snapshot()
  expect(sim.world.addChannel('forum').id).toBe(sim.world.channel('forum').id)
  old.channels = old.channels.filter(({ id }) => ![ids.forum, ids.voice, ids.announcements].includes(id))
  old.users = old.users.filter(({ id }) => id !== ids.admin2)
  delete old.guilds[0].members[ids.admin2]
  old.guilds[0].roles.splice(1, 1)
  Object.assign(old.guilds[0].roles[2], { permissions: '32', managed: undefined })
  const { world } = new Simulator({ snapshot: old })
  expect(world.permissions('bot', 'forum')).toEqual(expect.arrayContaining(['BanMembers', 'ManageGuild']))
  expect(world.guild().roles.map(({ name }) => name)).toEqual(sim.world.guild().roles.map(({ name }) => name))
  expect([world.role('Bots').managed, world.member('admin2').roles]).toEqual([true, [ids.adminRole]])
})
