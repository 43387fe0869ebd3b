import { ids } from 'cogwork/testing'
import { describe, expect, test } from 'vitest'
import {
  bot,
  botRights,
  CLOSED,
  dms,
  holds,
  isBanned,
  open,
  overwrites,
  person,
  room,
  startWith,
  temp,
  timerOf,
  world,
} from './support.ts'

describe('without the Gateway', () => {
  startWith({})

  test('a ban ends on time, and the audit log names the moderator and the reason', async () => {
    const who = person()
    expect(await temp(`ban who:${who} for:2h reason:spam ☕`)).toMatch(/Banned[\s\S]*Until: <t:/)
    await bot.advance('119m')
    expect(isBanned(who)).toBe(true)
    await bot.advance('2m')
    expect(isBanned(who)).toBe(false)
    const reasons = world
      .auditLog()
      .filter(({ target_id }) => target_id === who)
      .map(({ reason }) => reason)
    expect(reasons).toEqual(
      Array(2).fill(expect.stringContaining(`by moderator (${ids.moderator}): spam ☕`)),
    )
    expect(await timerOf(who)).toBeUndefined()
  })

  test('a crash as Discord takes the ban leaves it with its end', async () => {
    const who = person()
    bot.fault({ kind: 'hang', accept: true, route: `PUT /guilds/:id/bans/${who}` })
    const command = bot
      .command(`/temp ban who:${who} for:10m`, { user: 'moderator', wait: false })
      .catch(() => {})
    await expect.poll(() => isBanned(who), { timeout: 30_000 }).toBe(true)
    await bot.crash()
    await command
    await bot.advance('11m')
    expect(isBanned(who)).toBe(false)
  })

  test('no ban is made while its timer cannot be stored', async () => {
    const who = person()
    await bot.setDatabaseDown(true)
    const reply = await temp(`ban who:${who} for:10m`).finally(() => bot.setDatabaseDown(false))
    expect([reply, isBanned(who)]).toEqual([expect.stringMatching(/database/), false])
  })

  test('the undo outlasts days of outage, and does not lift a ban that was made anew meanwhile', async () => {
    const [who, again] = [person(), person()]
    for (const id of [who, again]) await temp(`ban who:${id} for:10m`)
    const outage = bot.fault({
      kind: 'rate-limit',
      retryAfterMs: 6 * 3_600_000,
      route: 'DELETE /guilds/*',
      probability: 1,
    })
    await bot.advance('3d')
    outage.clear()
    bot.fault({ kind: 'server-error', route: `DELETE /guilds/:id/bans/${who}`, times: 4 })
    expect(await temp('list')).toContain('due to end')
    world.unban(again)
    world.ban(again, { by: 'admin', reason: 'for good' })
    await bot.advance('7h')
    expect([isBanned(who), isBanned(again), await timerOf(again)]).toEqual([false, true, undefined])
  })

  test('an undo that is refused is told once with its remedy, and made when it can be', async () => {
    const [who, moderator] = [person(), person(['Moderators'])]
    await temp(`ban who:${who} for:10m`, moderator)
    const restore = botRights({ revoke: ['BanMembers'] })
    await bot.advance('3d')
    expect(dms(moderator)).toEqual([expect.stringContaining('Give the bot Ban Members')])
    expect(await temp('list')).toContain('Give the bot Ban Members')
    restore()
    await bot.advance('25h')
    expect(isBanned(who)).toBe(false)
  })

  test('a role, a lock and a slowmode that cannot be undone are each told once, and undone later', async () => {
    const [who, moderator, channel] = [person(), person(['Moderators']), room()]
    for (const line of [`role who:${who} role:Regulars`, 'lock', 'slowmode delay:30s'])
      await temp(`${line} for:10m`, moderator, channel)
    const state = () => [holds(who), open('member', channel), world.channel(channel).slowmode]
    const restore = botRights({ revoke: ['ManageRoles', 'ManageChannels'] })
    await bot.advance('5h')
    expect(state()).toEqual([true, [], 30])
    expect(dms(moderator).sort()).toEqual([
      expect.stringContaining('manage its permissions'),
      expect.stringContaining('Give the bot Manage Roles'),
      expect.stringContaining('view and manage that channel'),
    ])
    restore()
    await bot.advance('1h')
    expect(state()).toEqual([false, CLOSED, 0])
  })

  test('a moderator whose DMs are closed is told where they set it', async () => {
    const [who, moderator, channel] = [person(), person(['Moderators']), room()]
    world.closeDms(moderator)
    await temp(`ban who:${who} for:10m`, moderator, channel)
    botRights({ revoke: ['BanMembers'] })
    await bot.advance('3h')
    expect(bot.posts({ channel }).map(({ pinged }) => pinged.users)).toEqual([[moderator]])
    expect(await temp(`extend timer:${who} for:forever`)).toContain('permanent')
  })

  test('a second command replaces the first, also from a moderator with no level', async () => {
    world.addRole('Wardens', { permissions: ['BanMembers'] })
    const [who, warden] = [person(), person(['Wardens'])]
    await temp(`ban who:${who} for:10m`)
    expect(await temp(`ban who:${who} for:1h`, warden)).toContain(
      `replaces the timer that <@${ids.moderator}> set`,
    )
    expect(await temp('list', warden)).toContain(`<@${who}>, by <@${warden}>`)
    await bot.advance('59m')
    expect(isBanned(who)).toBe(true)
    await bot.advance('2m')
    expect(isBanned(who)).toBe(false)
  })

  test('extend adds a length, takes a time, or makes it permanent; end undoes it now', async () => {
    const [longer, timed, kept, ended] = [person(), person(), person(), person()]
    for (const who of [longer, timed, kept, ended]) await temp(`ban who:${who} for:1h`)
    await temp(`extend timer:${longer} for:1h`)
    await temp(`extend timer:${timed} for:until ${new Date(bot.now() + 3 * 3_600_000).toISOString()}`)
    await temp(`extend timer:<@${kept}> for:Forever`)
    expect(await temp(`end timer:${ended} reason:appeal`, 'admin')).toContain('Ended the ban')
    expect(world.auditLog().find(({ reason }) => reason?.includes('appeal')).reason).toContain(ids.admin)
    const banned = () => [longer, timed, kept, ended].map(isBanned)
    await bot.advance('119m')
    expect(banned()).toEqual([true, true, true, false])
    await bot.advance('2m')
    expect(banned()).toEqual([false, true, true, false])
    await bot.advance('1h')
    expect(banned()).toEqual([false, false, true, false])
    expect(await temp(`ban who:${kept} for:1m`)).toContain('banned already')
    await bot.advance('2m')
    expect(isBanned(kept)).toBe(true)
  })

  test('what is undone by hand, or gone, counts as done', async () => {
    const [moderator, unbanned, stripped, left] = [person(['Moderators']), person(), person(), person()]
    const [deleted, changed] = [room(), room()]
    await temp(`ban who:${unbanned} for:10m`, moderator)
    for (const who of [stripped, left]) await temp(`role who:${who} role:Regulars for:10m`, moderator)
    await temp(`lock for:10m channel:${deleted}`, moderator)
    await temp(`slowmode delay:30 for:10m channel:${changed}`, moderator)
    world.unban(unbanned)
    world.takeRole(stripped, 'Regulars')
    world.leave(left)
    world.deleteChannel(deleted)
    world.editChannel(changed, { slowmode: 7 })
    await bot.advance('11m')
    expect([await timerOf(moderator), dms(moderator), world.channel(changed).slowmode]).toEqual([
      undefined,
      [],
      7,
    ])
  })

  test('two grants of a role are one timer, and a role that the member had stays', async () => {
    const [who, holder] = [person(), person(['Regulars'])]
    await temp(`role who:${who} role:Regulars for:10m`)
    expect(await temp(`role who:${who} role:Regulars for:1h`)).toContain('replaces')
    expect(await temp(`role who:${holder} role:Regulars for:10m`)).toContain('already has')
    await bot.advance('59m')
    expect(holds(who)).toBe(true)
    await bot.advance('2m')
    expect([holds(who), holds(holder)]).toEqual([false, true])
  })

  test('nobody acts above their rights or rank, or the bot’s', async () => {
    world.addRole('Juniors', { permissions: ['BanMembers', 'ManageRoles'], below: 'Subscribers' })
    const [who, junior, peer] = [person(), person(['Juniors']), person(['Moderators'])]
    const before = world.auditLog().length
    for (const [line, user, refusal, channel] of [
      [`ban who:${who} for:1h`, 'member', 'You need Ban Members'],
      [`ban who:${who} for:1h`, 'owner', 'You need Ban Members'],
      [`role who:${who} role:Regulars for:1h`, 'member', 'You need Manage Roles'],
      ['lock for:1h', 'member', 'You need Manage Roles in'],
      ['slowmode delay:5s for:1h', junior, 'You need Manage Channels in'],
      ['list', 'member', 'You need'],
      [`ban who:${peer} for:1h`, 'moderator', 'You do not outrank'],
      ['ban who:member2 for:1h', junior, 'You do not outrank'],
      [`role who:${who} role:Subscribers for:1h`, junior, 'You do not outrank'],
      [`role who:${who} role:Juniors for:1h`, junior, 'You do not outrank'],
      [`ban who:${peer} for:1h`, 'admin', 'The bot does not outrank'],
      [`role who:${who} role:Moderators for:1h`, 'admin', 'The bot does not outrank'],
      [`role who:${who} role:Bots for:1h`, 'admin', 'managed'],
      [`role who:${who} role:${ids.guild} for:1h`, 'admin', '@everyone'],
      ['ban who:admin for:1h', 'admin2', "server's owner"],
      ['ban who:member for:1h', 'admin', 'The bot needs Ban Members', 'lobby'],
      ['lock for:1h', 'admin', 'Lock the channel that it is in', 'thread'],
      [`ban who:${who} for:every day`, 'admin', 'That repeats'],
      ['slowmode delay:7h for:1h', 'admin', 'up to `6h`'],
    ])
      expect(await temp(line, user, channel), line).toContain(refusal)
    expect(world.auditLog()).toHaveLength(before)

    await temp(`role who:${who} role:Subscribers for:1h`)
    for (const line of [`end timer:${who}`, `extend timer:${who} for:forever`])
      expect(await temp(line, junior)).toContain('You do not outrank')
  })

  test('/jobs, /data delete, a demotion and unloading the cog leave a ban its end', async () => {
    const [who, moderator] = [person(), person(['Moderators'])]
    await temp(`ban who:${who} for:1h`, moderator)
    const job = await timerOf(who)
    for (const user of [moderator, 'admin']) {
      for (const verb of ['kill', 'pause', 'stop', 'run', 'restart'])
        expect((await bot.command(`/jobs ${verb} job:${job}`, { user })).text).toContain('may not control')
      expect((await bot.command(`/jobs modify job:${job} when:9d`, { user })).text).toContain(
        'may not control',
      )
    }
    await bot.command('/data delete confirm:true', { user: moderator })
    world.leave(moderator)
    await bot.command('/cogs unload cog:temp', { user: 'admin' })
    await bot.advance('59m')
    expect(isBanned(who)).toBe(true)
    await bot.advance('2m')
    await bot.command('/cogs load cog:temp', { user: 'admin' })
    expect(isBanned(who)).toBe(false)
  })

  test('a timer that the operator kills takes its ban along, and the moderator is told', async () => {
    const [who, moderator] = [person(), person(['Moderators'])]
    await temp(`ban who:${who} for:1h`, moderator)
    await bot.request(`/api/jobs/${await timerOf(who)}/kill`, { method: 'POST' })
    await bot.advance('1m')
    expect([isBanned(who), dms(moderator)]).toEqual([false, [expect.stringContaining('was killed')]])
  })

  test('the moderator hears of a timer that is stopped, or killed after its command was cut off', async () => {
    const [stopped, cut, moderator] = [person(), person(), person(['Moderators'])]
    await temp(`ban who:${stopped} for:1h`, moderator)
    bot.fault({ kind: 'server-error', accept: true, route: `PUT /guilds/:id/bans/${cut}`, probability: 1 })
    expect(await temp(`ban who:${cut} for:1h`, moderator)).toContain('did not confirm')
    for (const [who, verb] of [
      [stopped, 'stop'],
      [cut, 'kill'],
    ]) {
      await bot.request(`/api/jobs/${await timerOf(who)}/${verb}`, { method: 'POST' })
      await bot.advance('1m')
    }
    expect([isBanned(stopped), isBanned(cut)]).toEqual([true, false])
    expect(dms(moderator)).toEqual([
      expect.stringContaining('by hand'),
      expect.stringContaining('was killed'),
    ])
  })

  test('a reason that the audit log cuts does not strand the ban', async () => {
    const who = person()
    await temp(`ban who:${who} for:10m reason:${'🙃'.repeat(400)}`)
    expect(isBanned(who)).toBe(true)
    await bot.advance('11m')
    expect(isBanned(who)).toBe(false)
  })

  test("ending a timer says so if it leaves someone else's ban", async () => {
    const who = person()
    await temp(`ban who:${who} for:1h`)
    world.unban(who)
    world.ban(who, { by: 'admin', reason: 'for good' })
    expect([await temp(`end timer:${who}`), isBanned(who)]).toEqual([
      expect.stringContaining('stay banned'),
      true,
    ])
  })

  test('a lock closes five things to ordinary roles, not to the bot, and restores just what it changed', async () => {
    const [channel, regular] = [room(), person(['Regulars'])]
    world.overwrite(channel, 'everyone', {
      allow: ['AddReactions', 'AttachFiles'],
      deny: ['CreatePrivateThreads'],
    })
    world.overwrite(channel, 'Regulars', { allow: ['SendMessages', 'ViewChannel'] })
    world.overwrite(channel, 'Moderators', { allow: ['SendMessages'] })
    const [before, bots] = [overwrites(channel), open('bot', channel)]
    expect(await temp('lock for:10m', 'moderator', channel)).toContain(
      `still let <@&${ids.moderatorRole}> post`,
    )
    expect([open('member', channel), open(regular, channel), open('bot', channel)]).toEqual([[], [], bots])
    await bot.advance('11m')
    expect(overwrites(channel)).toEqual(before)

    await temp('lock for:10m', 'moderator', channel)
    world.overwrite(channel, 'everyone', {
      allow: ['SendMessagesInThreads'],
      deny: ['EmbedLinks', ...CLOSED.toSpliced(2, 1)],
    })
    await bot.advance('11m')
    expect(open('member', channel)).toEqual(CLOSED.slice(0, 4))
    expect(world.permissions('member', channel)).not.toContain('EmbedLinks')
  })

  test('locks that race are one timer, and the channel is as it was after it', async () => {
    const channel = room()
    const replies = await Promise.all(
      ['moderator', 'admin', 'admin2'].map((user) => temp('lock for:10m', user, channel)),
    )
    expect(replies.map((text) => [/^Locked/.test(text), /replaces/.test(text)].join()).sort()).toEqual([
      'true,false',
      'true,true',
      'true,true',
    ])
    await temp('lock for:1h', 'admin', channel)
    await bot.advance('59m')
    expect(open('member', channel)).toEqual([])
    await bot.advance('2m')
    expect(overwrites(channel)).toEqual([])
  })

  test('slowmode returns to the first value', async () => {
    const channel = room()
    world.editChannel(channel, { slowmode: 5 })
    await temp('slowmode delay:30s for:10m', 'moderator', channel)
    await temp('slowmode delay:2m for:20m', 'admin', channel)
    await bot.advance('19m')
    expect(world.channel(channel).slowmode).toBe(120)
    await bot.advance('2m')
    expect(world.channel(channel).slowmode).toBe(5)
  })

  test('a timer that is due before its command has acted waits for that', async () => {
    const who = person()
    bot.fault({ kind: 'rate-limit', retryAfterMs: 1800, route: `PUT /guilds/:id/bans/${who}` })
    expect(await temp(`ban who:${who} for:1s`)).toContain('Banned')
    await bot.advance('1m')
    expect(isBanned(who)).toBe(false)
  })
})

describe('with the Gateway', () => {
  startWith({ GATEWAY_INTENTS: 'GUILDS,GUILD_MEMBERS' })

  test('rejoining does not shed a role, unless it had run out or been taken by hand', async () => {
    const people = [person(), person(), person()]
    const [dodger, pardoned, late] = people
    for (const who of people) await temp(`role who:${who} role:Regulars for:${who === late ? '5m' : '1h'}`)
    world.takeRole(pardoned, 'Regulars')
    await bot.advance('1m')
    for (const who of people) world.leave(who)
    await bot.advance('10m')
    for (const who of people) world.join(who)
    await bot.advance('1m')
    expect(people.map((who) => holds(who))).toEqual([true, false, false])
    await bot.advance('1h')
    expect(holds(dodger)).toBe(false)
  })
})
