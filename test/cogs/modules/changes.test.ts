// What changes while a reminder or an announcement waits: its owner's rights, its channel, its role, the bot's place.
import { startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'

let bot
let people = 0
const RAW = /\b(GET|POST|PUT|PATCH|DELETE) \/|\b40\d\b|\b50\d\b|onRun|idle|MEDIUM|guild:/

beforeAll(async () => {
  const settings = { WORKERS_PLAN: 'paid', REMIND_MAX_PER_MEMBER: '3' }
  bot = await startBot({ now: '2030-03-20T08:00:00Z', settings, rules: { channelLimit: false } })
})
afterAll(() => bot.close())

/** A person with a channel of their own. Their jobs end with the test, so that later ones pass time quickly. */
function person({ onTestFinished }, roles = []) {
  const user = bot.world.join(`person${++people}`, { roles }).id
  const channel = bot.world.addChannel(`room${people}`).id
  const jobs = () => bot.query('SELECT * FROM jobs WHERE owner_id = ? ORDER BY created_at', user)
  const run = (line, more) => bot.command(line, { user, channel, ...more })
  onTestFinished(async () => {
    for (const { id } of await jobs()) await run(`/jobs kill job:${id}`, { user: 'admin' })
  })
  return {
    ...{ user, channel, jobs, run },
    say: async (line, more) => (await run(line, more)).text,
    posts: () => bot.posts({ channel }),
    dms: () => bot.posts({ dm: user }),
  }
}
const moderator = (context) => person(context, ['Moderators'])

describe("a repeat's owner", () => {
  test.for([
    ['has left', (me) => bot.world.leave(me.user)],
    ['has lost the channel', (me) => bot.world.overwrite(me.channel, me.user, { deny: ['SendMessages'] })],
  ])('who %s stops posting there within a day', async ([, change], context) => {
    const me = person(context)
    await me.run('/remind add when:every 6h text:tea')
    change(me)
    await bot.advance('24h')
    const posted = me.posts().length
    await bot.advance('24h')
    expect(me.posts()).toHaveLength(posted)
    expect(await me.jobs()).toMatchObject([{ status: 'paused' }])
  })

  test('is told once, and the repeat goes on when their rights are back', async (context) => {
    const me = moderator(context)
    await me.run('/schedule add when:every 6h text:news')
    bot.world.setRoles(me.user, [])
    await bot.advance('2d')
    expect(me.dms().map(textOf)).toEqual([expect.stringContaining('is paused')])
    const posted = me.posts().length
    bot.world.setRoles(me.user, ['Moderators'])
    await bot.advance('13h')
    expect(me.posts().length).toBeGreaterThan(posted)
  })

  test('cannot run it by hand faster than the shortest repeat', async (context) => {
    const me = person(context)
    await me.run('/remind add when:every day text:tea')
    const [{ id }] = await me.jobs()
    await me.run(`/jobs run job:${id}`)
    await bot.advance('5s')
    expect(await me.say(`/jobs run job:${id}`)).toContain('only just run')
    expect(me.posts()).toHaveLength(1)
  })

  test('sees who paused it and why, can edit it, and is not told that it will come', async (context) => {
    const me = person(context)
    await me.run('/remind add when:every day text:tea')
    const [{ id }] = await me.jobs()
    await me.run(`/jobs pause job:${id} reason:too loud`, { user: 'moderator' })
    await bot.settle()
    for (const text of [textOf(me.dms()[0]), await me.say(`/jobs show job:${id}`)]) {
      expect(text).toContain(`<@${bot.ids.moderator}>`)
      expect(text).toContain('too loud')
      expect(text).not.toMatch(RAW)
    }
    expect(await me.say('/remind edit reminder:tea when:every 2 days')).toContain('A moderator has paused it')
  })
})

describe('an announcement', () => {
  test('loses only the runs for which its channel is closed, and its owner can try again', async (context) => {
    const me = moderator(context)
    await me.run('/joblog set', { user: 'admin', channel: 'random' })
    await me.run('/schedule add when:every hour text:quiz')
    bot.world.overwrite(me.channel, 'bot', { deny: ['SendMessages'] })
    await bot.advance('190m')
    expect(me.dms()).toHaveLength(1)
    const said = [
      textOf(me.dms()[0]),
      await me.say('/schedule list'),
      textOf(bot.posts({ channel: 'random' }).at(-1)),
    ]
    for (const text of said) expect(text).toContain('cannot post in')
    expect(said[0] + said[1]).not.toMatch(RAW)
    bot.world.overwrite(me.channel, 'bot', { allow: ['SendMessages'] })
    await bot.click(me.dms()[0], 'Try again', { user: me.user })
    await bot.advance('1h')
    expect(me.posts()).toHaveLength(2)
  })

  test.for(['', 'role:@Subscribers'])('without Embed Links, its text arrives (%s)', async (role, context) => {
    const me = moderator(context)
    await me.run(`/schedule add when:every hour title:News ${role}`, {
      options: { text: 'quiz\n'.repeat(700) },
    })
    bot.world.overwrite(me.channel, 'bot', { deny: ['EmbedLinks'] })
    await bot.advance('121m')
    expect(me.posts().map(textOf).join('').match(/quiz/g)).toHaveLength(1400)
    expect(me.dms().map(textOf)).toEqual([expect.stringContaining('Embed Links')])
  })

  test('no longer mentions a deleted role', async (context) => {
    const me = moderator(context)
    const role = bot.world.addRole('Brief', { mentionable: true })
    await me.run('/schedule add when:every hour text:quiz role:@Brief')
    bot.world.deleteRole(role.id)
    await bot.advance('121m')
    expect(me.posts().map(textOf)).toEqual(['quiz', 'quiz'])
    expect(me.dms().map(textOf)).toEqual([expect.stringContaining('deleted')])
  })

  test.for(['/schedule resume announcement:', '/jobs resume job:'])(
    '%s skips missed runs',
    async (line, context) => {
      const me = moderator(context)
      await me.run('/schedule add when:every 6h text:quiz')
      const [{ id }] = await me.jobs()
      await me.run(`/schedule pause announcement:${id}`)
      await bot.advance('13h')
      const next = /Next.*?<t:(\d+)/s.exec(await me.say(line + id))[1]
      expect(next * 1000).toBeGreaterThan(bot.now())
      await bot.advance('1h')
      expect(me.posts()).toEqual([])
    },
  )
})

test('a member keeps no more failed reminders than the limit', async (context) => {
  const me = person(context)
  bot.world.closeDms(me.user)
  for (let n = 0; n < 5; n++) {
    await me.run('/remind add when:10s text:tea dm:True')
    await bot.advance('1m')
  }
  expect(await me.jobs()).toHaveLength(3)
})

describe('replies', () => {
  test.for(['/remind edit reminder:', '/jobs modify job:'])(
    '%s with a clock time keeps the repeat',
    async (line, context) => {
      const me = person(context)
      await me.run('/remind add when:every monday at 18:00 text:tea')
      const [{ id }] = await me.jobs()
      expect(await me.say(`${line}${id} when:19:00`)).toContain('every Monday at 19:00')
    },
  )

  test.for([2, 5])('a count changed from 3 to %i is the count', async (count, context) => {
    const me = person(context)
    await me.run('/remind add when:every hour text:tea count:3')
    await me.run(`/jobs modify job:${(await me.jobs())[0].id} count:${count}`)
    await bot.advance('8h')
    expect(me.posts()).toHaveLength(count)
  })

  test('nothing says that it did what it did not', async (context) => {
    const me = moderator(context)
    await me.run('/remind add when:every day at 9 text:tea')
    await me.run('/schedule add when:every day at 9 text:news')
    const [{ id }] = await me.jobs()
    for (const line of [
      `/jobs resume job:${id}`,
      `/jobs start job:${id}`,
      `/jobs modify job:${id} when:every day at 9`,
      '/remind edit reminder:tea text:tea',
      '/remind edit reminder:tea when:9am',
      '/schedule edit announcement:news text:news',
      '/schedule resume announcement:news',
    ])
      expect(await me.say(line), line).not.toMatch(/Resumed|Started|Changed/)
  })

  test('a mention that will ping nobody is pointed out', async (context) => {
    const me = moderator(context)
    const say = (cog, text) => me.say(`/${cog} add when:1h`, { options: { text } })
    expect(await say('remind', `<@${me.user}> tea`)).not.toContain('pings nobody')
    expect(await say('remind', `<@${bot.ids.member}> tea`)).toContain('pings nobody')
    expect(await say('schedule', '@everyone tea')).toContain('pings nobody')
  })

  test("part of a reminder's text finds it, if it fits only one", async (context) => {
    const me = person(context)
    for (const text of ['green tea', 'black tea']) await me.run(`/remind add when:1h text:${text}`)
    expect(await me.say('/remind cancel reminder:tea')).toContain('More than one')
    expect(await me.say('/remind cancel reminder:GREEN')).toBe('Cancelled: green tea')
  })

  test('a reminder that a moderator ended stays in the list, with the reason', async (context) => {
    const me = person(context)
    for (const text of ['one', 'two']) await me.run(`/remind add when:1h text:${text}`)
    const [first, second] = await me.jobs()
    await me.run(`/jobs kill job:${first.id} reason:spam`, { user: 'moderator' })
    await me.run(`/jobs kill job:${second.id}`)
    await bot.advance('3d')
    expect(await me.say('/remind list')).toMatch(
      /^Your reminders: 0.*\n• ~~one~~ — \*\*ended by a moderator\*\*: spam$/,
    )
  })

  test("a day's snooze keeps the wall clock when the clocks change", async (context) => {
    const me = person(context)
    await me.run('/timezone set zone:Europe/Berlin')
    await me.run('/remind add when:26 october 2030 9am text:tea')
    await bot.advance(Date.parse('2030-10-26T07:00:10Z') - bot.now())
    await bot.click(me.posts()[0], 'Snooze 1d', { user: me.user })
    const snoozed = (await me.jobs()).at(-1)
    expect(new Date(snoozed.next_run_at).toISOString()).toMatch(/^2030-10-27T08:00/)
  })
})

describe('a public reminder', () => {
  const press = async (message, label, user) => (await bot.click(message, label, { user })).text
  const pinged = ({ mentions }) => mentions.map(({ id }) => id).sort()

  test('pings its owner and those who are in, on each run', async (context) => {
    const me = person(context)
    await me.run('/remind add when:every hour text:tea public:True count:2')
    const [invitation] = me.posts()
    expect(pinged(invitation)).toEqual([])
    for (const user of ['member', 'member2'])
      expect(await press(invitation, 'Remind me too', user)).toContain('pinged')
    expect(await press(invitation, 'Remind me too', 'member')).toContain('already')
    await bot.advance('61m')
    expect(pinged(me.posts()[1])).toEqual([me.user, bot.ids.member, bot.ids.member2].sort())
    await press(me.posts()[1], 'Leave', 'member')
    await bot.advance('1h')
    expect(pinged(me.posts()[2])).toEqual([me.user, bot.ids.member2].sort())
    expect(await press(invitation, 'Remind me too', 'admin')).toContain('over')
    expect(await bot.query('SELECT * FROM remind_joiners')).toEqual([])
  })

  test('takes 50 of a crowd, and pings them all beside a long text', async (context) => {
    const me = person(context)
    await me.run('/remind add when:1h public:True', { options: { text: 'x'.repeat(1500) } })
    const crowd = Array.from({ length: 55 }, (_, n) => bot.world.join(`crowd${n}`).id)
    const answers = await Promise.all(crowd.map((user) => press(me.posts()[0], 'Remind me too', user)))
    const joined = crowd.filter((_, at) => !answers[at].includes('full'))
    expect(joined).toHaveLength(50)
    await bot.advance('61m')
    expect(me.posts().flatMap(pinged).sort()).toEqual([me.user, ...joined].sort())
  })
})
