// Locks and roles that somebody undoes and makes anew while their timer waits.
import { ids } from 'cogwork/testing'
import { expect, test } from 'vitest'
import {
  bot,
  botRights,
  CLOSED,
  dms,
  holds,
  open,
  overwrites,
  person,
  room,
  startWith,
  temp,
  world,
} from './support.ts'

startWith({})

function giveAnew(who, role, by = 'admin') {
  world.takeRole(who, role, { by })
  world.giveRole(who, role, { by })
}

test('a role stays only if it was taken, and a person gave it anew', async () => {
  const [moderator, jailer] = [person(['Moderators']), person(['Moderators'])]
  world.user(jailer).bot = true
  const people = Array.from({ length: 6 }, () => person())
  const [anew, , other, rejoined, regranted, jailed] = people
  for (const who of people) await temp(`role who:${who} role:Regulars for:10m`, moderator)
  await bot.advance('1m')
  giveAnew(anew, 'Regulars')
  world.giveRole(other, 'Subscribers')
  giveAnew(other, 'Subscribers')
  world.leave(rejoined)
  world.join(rejoined)
  world.giveRole(rejoined, 'Regulars', { by: 'admin' })
  world.takeRole(regranted, 'Regulars', { by: 'admin' })
  const cut = bot.fault({ kind: 'server-error', accept: true, route: 'PUT /guilds/*', probability: 1 })
  expect(await temp(`role who:${regranted} role:Regulars for:5m`, moderator)).toContain('did not confirm')
  cut.clear()
  giveAnew(jailed, 'Regulars', jailer)
  await bot.advance('10m')
  expect(people.filter((who) => holds(who))).toEqual([anew])
  expect(dms(moderator)).toEqual([expect.stringMatching(`<@${anew}>.*so they keep it`)])
})

test('a long audit log is read on, up to 500 entries of one member', async () => {
  const [long, endless] = [person(['Subscribers']), person(['Subscribers'])]
  for (const who of [long, endless]) await temp(`role who:${who} role:Regulars for:10m`)
  await bot.advance('1m')
  for (let n = 0; n < 250; n++) giveAnew(endless, 'Subscribers')
  for (let n = 0; n < 120; n++) giveAnew(long, 'Subscribers')
  for (const who of [long, endless]) giveAnew(who, 'Regulars')
  await bot.advance('10m')
  expect([holds(long), holds(endless)]).toEqual([true, false])
})

test('without View Audit Log the reply warns, and a role that was given anew still goes', async () => {
  const [who, channel] = [person(), room()]
  expect(await temp(`role who:${who} role:Regulars for:10m`)).not.toContain('Audit Log')
  botRights({ revoke: ['ViewAuditLog'] })
  for (const line of [`role who:${who} role:Regulars`, 'lock'])
    expect(await temp(`${line} for:10m`, 'moderator', channel)).toContain('lacks View Audit Log')
  expect(await temp('slowmode delay:5s for:10m', 'moderator', channel)).not.toContain('Audit Log')
  await bot.advance('1m')
  giveAnew(who, 'Regulars')
  await bot.advance('10m')
  expect(holds(who)).toBe(false)
})

test.each([
  ['of sending alone', ['SendMessages'], { revoke: ['ViewAuditLog'] }],
  ['that the audit log shows', CLOSED, {}],
])('a later lock by hand stays: one %s', async (_, deny, rights) => {
  botRights(rights)
  const [channel, other, busy, moderator] = [room(), room(), room(), person(['Moderators'])]
  world.overwrite(channel, 'Regulars', { allow: ['SendMessages'] })
  for (const where of [channel, other]) await temp('lock for:10m', moderator, where)
  await bot.advance('1m')
  for (let n = 0; n < 100; n++) for (const rule of [{ deny }, null]) world.overwrite(busy, 'everyone', rule)
  world.overwrite(channel, 'everyone', null)
  world.overwrite(channel, 'everyone', { deny })
  await bot.advance('10m')
  expect([open('member', channel).includes('SendMessages'), overwrites(other)]).toEqual([false, []])
  expect(dms(moderator)).toEqual([expect.stringMatching(`locked it again.*<@&${ids.regularRole}>`)])
})

test('a lock that was only eased by hand ends, where the audit log shows that', async () => {
  const channel = room()
  await temp('lock for:10m', 'moderator', channel)
  world.overwrite(channel, 'everyone', { deny: ['SendMessages'] })
  await bot.advance('11m')
  expect(overwrites(channel)).toEqual([])
})
