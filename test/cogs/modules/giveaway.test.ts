import { startBot, textOf } from 'cogwork/testing'
import * as fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { sample } from '../../../src/cogs/modules/giveaway/sample.ts'

let bot, world
let made = 0

beforeAll(async () => {
  bot = await startBot({ plan: 'free', strict: true, settings: { GIVEAWAY_MAX_ENTRANTS: '60' } })
  world = bot.world
})
afterAll(() => bot.close())

const people = (count, roles = []) =>
  Array.from({ length: count }, () => world.join(`person${++made}`, { roles }).id)

/** A giveaway in a channel of its own. */
async function start(options = '', host = 'moderator') {
  const [channel, prize] = [world.addChannel(`room${++made}`).id, `prize${made}x`]
  const run = async (line, user = 'moderator') =>
    (await bot.command(`/giveaway ${line}`, { user, channel })).text
  expect(await run(`start prize:${prize} when:1h ${options}`, host)).toContain('Started')
  const post = structuredClone(bot.posts({ channel })[0])
  const press = (user) => bot.click(post, 'Enter', { user, force: true })
  return {
    ...{ channel, prize, post, press },
    run: (verb, rest = '', user) => run(`${verb} giveaway:${prize} ${rest}`, user),
    enter: (users) => Promise.all(users.map(async (user) => (await press(user)).text)),
    shown: () => textOf(bot.posts({ channel })[0]),
    results: () =>
      bot
        .posts({ channel })
        .slice(1)
        .map(({ pinged }) => pinged.users.toSorted()),
  }
}

test('people are told privately: entered, already in, lacks the role, left, full or closed', async () => {
  const [[first, ...rest], [outsider]] = [people(61, ['Regulars']), people(1)]
  const giveaway = await start('role:Regulars')
  const entered = await giveaway.press(first)
  expect([entered.text, entered.ephemeral]).toEqual([expect.stringContaining('entered'), true])
  expect(await giveaway.enter([first, outsider])).toEqual([
    expect.stringContaining('already in'),
    expect.stringContaining('lack the role'),
  ])
  expect((await bot.click(entered, 'Leave', { user: first })).text).toContain('left')

  const answers = await giveaway.enter([...rest, ...rest])
  expect(answers.filter((text) => text.includes('entered'))).toHaveLength(60)
  expect((await giveaway.press(first)).text).toContain('full')
  await bot.advance('1m')
  expect(giveaway.shown()).toContain('Entries: 60')
  const edits = bot.requests.filter(
    ({ method, path }) => method === 'PATCH' && path.includes(giveaway.channel),
  )
  expect(edits.length).toBeLessThanOrEqual(3)
  await bot.advance('1h')
  expect((await giveaway.press(first)).text).toContain('closed')
})

test('the winners are still members with the role, and one message pings only them', async () => {
  const entrants = people(8, ['Regulars'])
  const giveaway = await start('winners:5 role:Regulars')
  await giveaway.run('edit', 'prize:@everyone <@1> cake')
  await giveaway.enter(entrants)
  for (const id of entrants.slice(0, 2)) world.leave(id)
  for (const id of entrants.slice(2, 4)) world.takeRole(id, 'Regulars')
  await bot.command('/data delete confirm:true', { user: entrants[4] })
  await bot.advance('61m')
  expect(giveaway.results()).toEqual([entrants.slice(5).toSorted()])
  expect(bot.posts({ channel: giveaway.channel }).map(({ pinged }) => pinged.everyone)).toEqual([
    false,
    false,
  ])
  expect(giveaway.shown()).toMatch(/cake[\s\S]*Won by[\s\S]*Entries: 7/)
})

test('it is drawn once through a day of outage, a crash at the announcement and its host’s leaving', async () => {
  const [host] = people(1, ['Moderators'])
  const giveaway = await start('winners:2', host)
  await giveaway.enter(people(10))
  await bot.command('/data delete confirm:true', { user: host })
  world.leave(host)
  await bot.advance('1m')
  bot.fault({ kind: 'server-error', forMs: 86_400_000 })
  const undo = bot.onAccept(() => {
    undo()
    return bot.crash()
  })
  await bot.advance('26h')
  const [winners, ...others] = giveaway.results()
  expect([winners.length, others]).toEqual([2, []])
  for (const id of winners) expect(giveaway.shown()).toContain(id)
})

test('a reroll never picks an earlier winner, and the post shows the present ones', async () => {
  const entrants = people(5)
  const giveaway = await start('winners:2')
  await giveaway.enter(entrants)
  expect(await giveaway.run('end')).toContain('Won by')
  const [kept, replaced] = giveaway.results()[0]
  await giveaway.run('reroll', `winner:${replaced}`)
  const present = () => entrants.filter((id) => giveaway.shown().includes(id))
  expect(present().toSorted()).toEqual([kept, ...giveaway.results()[1]].toSorted())
  expect(await giveaway.run('reroll', `winner:${replaced}`)).toContain('not a winner')
  await giveaway.run('reroll')
  expect(await giveaway.run('reroll')).toContain('No other entrant')
  await bot.advance('2h')
  expect(giveaway.results().flat().toSorted()).toEqual(entrants.toSorted())
  expect(present().toSorted()).toEqual(giveaway.results()[2])
})

test('an edit keeps the entries and moves the end; a cancelled one has no draw; only moderators may', async () => {
  const [moved, cancelled] = [await start(), await start()]
  const entrants = people(2)
  for (const giveaway of [moved, cancelled]) await giveaway.enter(entrants)
  expect(await cancelled.run('cancel', '', 'member')).toMatch(/moderator|HIGH/)
  await moved.run('edit', 'when:3h winners:2')
  await cancelled.run('cancel')
  await bot.advance('2h')
  expect((await bot.command('/giveaway list', { user: 'moderator' })).text).toContain(moved.prize)
  expect((await bot.command('/giveaway list', { user: 'admin', channel: 'lobby' })).text).toContain(
    'no giveaways',
  )
  expect([moved.results(), moved.shown()]).toEqual([[], expect.stringContaining('2 winners')])
  await bot.advance('61m')
  expect([moved.results(), cancelled.results()]).toEqual([[entrants.toSorted()], []])
  expect([cancelled.shown(), ...(await cancelled.enter(people(1)))]).toEqual([
    expect.stringContaining('cancelled'),
    expect.stringContaining('closed'),
  ])
})

test('with its channel gone, the host is told who won', async () => {
  const [[host], [entrant]] = [people(1, ['Moderators']), people(1)]
  const giveaway = await start('', host)
  await giveaway.enter([entrant])
  world.deleteChannel(giveaway.channel)
  await bot.advance('61m')
  expect(bot.posts({ dm: host }).map(textOf)).toEqual([expect.stringContaining(`<@${entrant}> won`)])
})

test('a host whose DMs are closed too is told the winners where they started it', async () => {
  const [[host], [entrant]] = [people(1, ['Moderators']), people(1)]
  const [here, there] = [world.addChannel('here').id, world.addChannel('there').id]
  world.closeDms(host)
  await bot.command(`/giveaway start prize:Cake when:1h channel:${there}`, { user: host, channel: here })
  await bot.click(bot.posts({ channel: there })[0], 'Enter', { user: entrant })
  world.deleteChannel(there)
  await bot.advance('61m')
  expect(bot.posts({ channel: here }).map(textOf)).toEqual([expect.stringContaining(`won by <@${entrant}>`)])
})

test('a moderator can do nothing to one in a channel that is closed to them', async () => {
  const { channel, prize } = await start('', 'admin')
  const run = async (verb, rest = '') =>
    (await bot.command(`/giveaway ${verb} giveaway:${prize} ${rest}`, { user: 'moderator' })).text
  world.overwrite(channel, 'Moderators', { deny: ['SendMessages'] })
  expect([await run('edit', 'prize:Mine'), await run('edit', 'winners:2')]).toEqual([
    expect.stringContaining('You need Send Messages'),
    expect.stringContaining('Changed'),
  ])
  world.overwrite(channel, 'Moderators', { deny: ['ViewChannel'] })
  const refused = [await run('edit', 'winners:3'), await run('end'), await run('cancel')]
  await bot.advance('61m')
  expect([...refused, await run('reroll')]).toEqual(
    Array(4).fill(expect.stringContaining('You need View Channel')),
  )
})

test('entries outlast a stop by the operator, and go after a kill that follows it', async () => {
  const giveaway = await start()
  await giveaway.enter(people(1))
  const [{ id }] = await bot.query('SELECT id FROM giveaway_posts WHERE prize = ?', giveaway.prize)
  const left = []
  for (const verb of ['stop', 'kill']) {
    await bot.request(`/api/jobs/${id}/${verb}`, { method: 'POST' })
    await bot.advance('31d')
    left.push((await bot.query('SELECT 1 FROM giveaway_entries WHERE giveaway_id = ?', id)).length)
  }
  expect(left).toEqual([1, 0])
})

test('the few who can win are found among hundreds who have left, and entries go after 30 days', async () => {
  const giveaway = await start('winners:3')
  const entrants = people(2)
  await giveaway.enter(entrants)
  await bot.query(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 210)
     INSERT INTO giveaway_entries SELECT id, '13000000000' || (100000 + i), scope, 'in', 0 FROM n, giveaway_posts WHERE prize = ?`,
    giveaway.prize,
  )
  await bot.advance('65m')
  expect(giveaway.results()).toEqual([entrants.toSorted()])
  const exported = async () => (await bot.command('/data export', { user: entrants[0] })).text
  await bot.advance('29d')
  expect(await exported()).toContain('1 other record')
  await bot.advance('2d')
  expect(await exported()).not.toContain('other record')
  expect(
    await bot.query('SELECT * FROM giveaway_entries UNION ALL SELECT id, 0, 0, 0, 0 FROM giveaway_posts'),
  ).toEqual([])
})

test('a sample has no repeats, and every order comes from as many random words as any other', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat()), fc.nat(20), (items, count) => {
      const chosen = sample(items, count)
      expect(new Set(chosen).size).toBe(Math.min(count, items.length))
      expect(items).toEqual(expect.arrayContaining(chosen))
    }),
    { seed: 1 },
  )
  const from = (...words) => sample(['a', 'b', 'c'], 2, () => words.shift()).join('')
  const all = [0, 1, 2, 3, 4, 5].flatMap((first) => [0, 1].map((second) => from(first, second)))
  expect(Object.values(Object.groupBy(all, String)).map(({ length }) => length)).toEqual([2, 2, 2, 2, 2, 2])
  // 2³² leaves one over when divided by three, and that word is thrown away.
  expect(from(2 ** 32 - 1, 1, 0)).toBe('ba')
})
