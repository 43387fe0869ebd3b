import { ids, startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'

const cogs = ['src/cogs/services/timezone', 'src/cogs/modules/remind']
let bot
let people = 0

beforeAll(async () => {
  bot = await startBot({ cogs, now: '2030-01-07T12:00:00Z', rules: { channelLimit: false } })
})
afterAll(() => bot.close())

/** A new member with a channel of their own, so that tests share nothing. */
function newcomer() {
  const user = bot.world.join(`person${++people}`).id
  const channel = bot.world.addChannel(`room${people}`).id
  const as = { user, channel }
  return {
    ...as,
    as,
    run: (line, more = {}) => bot.command(line, { ...as, ...more }),
    posts: () => bot.posts({ channel }),
    dms: () => bot.posts({ dm: user }),
  }
}

const stamps = (text) =>
  [...text.matchAll(/<t:(\d+):f>/g)].map(([, seconds]) => new Date(seconds * 1000).toISOString())
const labels = (message) => message.components.flatMap((row) => row.components.map(({ label }) => label))

describe('/remind add', () => {
  test('posts once, where it was set, and pings only its owner', async () => {
    const me = newcomer()
    const text = `tea @everyone <@${ids.member2}> <@&${ids.subscriberRole}>`
    const reply = await me.run('/remind add when:10s', { options: { text } })
    expect(reply.ephemeral).toBe(true)
    expect(reply.text).toMatch(/<t:\d+:R>.*Time zone: `UTC`\nA mention in the text pings nobody/s)
    await bot.replay(reply)
    await bot.advance('1m')
    expect(me.posts()).toHaveLength(1)
    expect(me.posts()[0].content).toContain(text)
    expect(me.posts()[0].content).not.toContain('late')
    expect(me.posts()[0].pinged).toMatchObject({ users: [me.user], roles: [], everyone: false })
    expect((await me.run('/remind list')).text).toContain('no reminders')
  })

  test('a clock time says that UTC was assumed, until a zone is set', async () => {
    const me = newcomer()
    const before = await me.run('/remind add when:2031-01-05 09:00 text:a')
    expect(before.text).toMatch(/`UTC` was assumed.*\/timezone set/)
    await me.run('/timezone set zone:tokyo')
    const after = await me.run('/remind add when:2031-01-05 09:00 text:b')
    expect(after.text).toContain('`Asia/Tokyo` (yours)')
    expect([...stamps(before.text), ...stamps(after.text)]).toEqual([
      '2031-01-05T09:00:00.000Z',
      '2031-01-05T00:00:00.000Z',
    ])
  })

  test('a repeat of weeks keeps firing with no other traffic', async () => {
    const me = newcomer()
    await me.run('/remind add when:every 2 weeks text:bins count:3')
    await bot.advance('43d')
    const [first, ...rest] = me.posts().map(({ sentAt }) => Number(sentAt))
    expect(rest.map((at) => Math.round((at - first) / 3_600_000))).toEqual([14 * 24, 28 * 24])
  })

  test('a repeat shows its next three runs, and ends by count or by date', async () => {
    const me = newcomer()
    const reply = await me.run('/remind add when:every 1h text:counted count:4')
    expect(stamps(reply.text)).toHaveLength(3)
    await me.run('/remind add when:every 1h text:dated', {
      options: { until: new Date(bot.now() + 9_000_000).toISOString() },
    })
    await bot.advance('7h')
    expect(bot.posts({ text: 'counted' })).toHaveLength(4)
    expect(bot.posts({ text: 'dated' })).toHaveLength(2)
    expect(labels(bot.posts({ text: 'counted' })[3])).not.toContain('Stop repeating')
    expect((await me.run('/remind list')).text).toContain('no reminders')
  })

  test('autocomplete shows how the time is being read, or why it is not', async () => {
    const suggest = async (typed) => (await bot.autocomplete('/remind add', { options: { when: typed } }))[0]
    expect(await suggest('2031-03-04 5pm')).toEqual({
      name: 'Tue 4 Mar 2031, 17:00 (UTC assumed)',
      value: '2031-03-04 5pm',
    })
    expect((await suggest('every weekday at 9 CET')).name).toMatch(
      /^every weekday at 09:00; first .*Europe\/Berlin/,
    )
    expect((await suggest('tomorrow ish')).name).toContain('"ish"')
    expect((await suggest('every 5s')).name).toContain('too often')
    expect((await suggest('')).value).toBe('10m')
  })

  test.each([
    ['when:banana text:x', 'banana'],
    ['when:yesterday text:x', 'not in the future'],
    ['when:03/04/2031 text:x', 'two ways'],
    ['when:every 59s text:x', 'every 1 minute'],
    ['when:0,30 0 9 * * * text:x', 'too often'],
    ['when:60 years text:x', '20000 days'],
    ['when:1h text:x count:3', 'only once'],
    [`when:1h text:${'x'.repeat(1501)}`, 'limit is 1500'],
    ['when:1h text:\u200b', 'empty'],
    ['when:1h text:x channel:news', 'You cannot post'],
    ['when:1h text:x channel:locked', 'The bot cannot post'],
    ['when:1h text:x channel:random dm:true', 'not both'],
  ])('refusal %#, and nothing is stored', async (options, cause) => {
    const me = newcomer()
    const reply = await me.run(`/remind add ${options}`)
    expect(reply.text).toContain(cause)
    expect(reply.ephemeral).toBe(true)
    expect(await bot.query('select id from jobs where owner_id = ?', me.user)).toEqual([])
  })

  test('by DM, it belongs to the person and shows only where they set it and in their DM', async () => {
    const me = newcomer()
    await me.run('/remind add when:1h text:private dm:true')
    expect(await bot.query('select scope from jobs where owner_id = ?', me.user)).toEqual([
      { scope: `user:${me.user}` },
    ])
    bot.world.join(me.user, { guild: ids.otherGuild })
    const lists = await Promise.all(
      [me.channel, 'dm', 'lobby'].map((channel) => me.run('/remind list', { channel })),
    )
    expect(lists.map(({ text }) => text.includes('private'))).toEqual([true, true, false])
    await bot.advance('61m')
    expect([me.posts().length, me.dms().length]).toEqual([0, 1])
  })

  test.each(['away', 'group'])('installed to a user only (%s), it says so and uses DM', async (channel) => {
    bot.world.install('member2')
    const reply = await bot.command(`/remind add when:1m text:from-${channel}`, { user: 'member2', channel })
    expect(reply.text).toMatch(/^The bot has not been added here.*by DM/)
    await bot.advance('2m')
    expect(bot.posts({ text: `from-${channel}` }).map((post) => post.channel_id)).toEqual([
      bot.world.dm('member2').id,
    ])
  })
})

describe('delivery', () => {
  test.each(['deleteChannel', 'closeChannel'])(
    'after %s, the longest reminder comes by DM, late and all',
    async (change) => {
      const me = newcomer()
      const text = `${change}${'😀'.repeat(740)}`
      const form = await bot.contextMenu('Remind me', bot.say('hello', me.as), me.as)
      await bot.submit(form, { When: 'every 1h 2 times', Note: text })
      bot.world[change](me.channel)
      bot.fault({ kind: 'rate-limit', route: `POST /channels/${me.channel}/messages`, retryAfterMs: 120_000 })
      await bot.advance('3h')
      expect(bot.posts({ text }).map((post) => post.channel_id)).toEqual(
        Array(2).fill(bot.world.dm(me.user).id),
      )
      expect(me.dms()[0].content).toMatch(/This is late.*Sent here because/)
    },
  )

  test('with DMs closed too, it shows as failed with the reason, and a new time revives it', async () => {
    const me = newcomer()
    await me.run('/remind add when:1m text:doomed')
    bot.world.closeChannel(me.channel)
    bot.world.closeDms(me.user)
    await bot.advance('2m')
    expect(bot.posts({ text: 'doomed' })).toEqual([])
    expect((await me.run('/remind list')).text).toMatch(
      /doomed.*failed.*cannot post in its channel.*DMs are closed/,
    )
    bot.world.closeChannel(me.channel, false)
    await me.run('/remind edit reminder:doomed when:1h')
    await bot.advance('30m')
    expect(me.posts()).toHaveLength(0)
    await bot.advance('31m')
    expect(me.posts()).toHaveLength(1)
  })

  test('a repeat whose channel stays gone ends after ten DMs, and can be moved', async () => {
    const me = newcomer()
    const here = { channel: newcomer().channel }
    await me.run('/remind add when:every 1h text:stray')
    bot.world.deleteChannel(me.channel)
    await bot.advance('13h')
    expect(me.dms()).toHaveLength(11)
    expect(me.dms()[10].content).toContain('has failed')
    expect(me.dms()[0].content).toContain('/remind edit')
    expect(me.dms()[9].content).toMatch(/will not repeat$/)
    expect((await me.run('/remind list', here)).text).toMatch(/stray.*failed.*10 times in a row/)
    await me.run(`/remind edit reminder:stray when:1h channel:${here.channel}`, here)
    await bot.advance('61m')
    expect([bot.posts(here).length, me.dms().length]).toEqual([1, 11])
  })

  test("a repeat's run is made late after an outage of hours, and the next on time", async () => {
    const me = newcomer()
    await me.run('/remind add when:every 6h text:hardy count:2')
    const outage = bot.fault({
      kind: 'error',
      status: 503,
      code: 0,
      route: `POST /channels/${me.channel}/messages`,
      times: 1000,
    })
    await bot.advance('11h')
    outage.clear()
    expect(me.posts()).toHaveLength(0)
    await bot.advance('50m')
    expect(me.posts()).toHaveLength(1)
    await bot.advance('11m')
    expect(me.posts()).toHaveLength(2)
  })
})

describe('buttons', () => {
  async function delivered(when, text) {
    const me = newcomer()
    await me.run('/remind add', { options: { when, text } })
    await bot.advance('61m')
    return { me, post: me.posts()[0] }
  }

  test('only the owner may use them', async () => {
    const { post } = await delivered('1h', 'mine')
    for (const button of ['Snooze 10m', 'Done']) {
      const reply = await bot.click(post, button, { user: 'admin' })
      expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringContaining('Only')])
    }
    expect(labels(post)).toEqual(['Snooze 10m', 'Snooze 1h', 'Snooze 1d', 'Done'])
  })

  test('Snooze sends the same text again, once, even when the job is long gone', async () => {
    const text = 'two\n-# https://example.com lines'
    const { me, post } = await delivered('1h', text)
    await bot.advance('3d')
    await Promise.all([bot.click(post, 'Snooze 10m', me.as), bot.click(post, 'Snooze 10m', me.as)])
    expect(textOf(me.posts()[0])).toContain('Snoozed until')
    await bot.advance('11m')
    expect(me.posts()).toHaveLength(2)
    expect(me.posts()[1].content).toMatch(new RegExp(`^⏰ <@${me.user}> ${text}\n-# Set <t:\\d+:R>$`))
  })

  test('Done closes one run of a repeat, and Stop repeating ends it', async () => {
    const { me, post } = await delivered('every 1h', 'stretch')
    const done = await bot.click(post, 'Done', me.as)
    expect([done.text, done.message.components]).toEqual([expect.stringMatching(/stretch\n-# Done$/), []])
    await bot.advance('1h')
    await bot.click(me.posts()[1], 'Stop repeating', me.as)
    await bot.advance('3h')
    expect(me.posts()).toHaveLength(2)
  })
})

test('"Remind me" links back to the message, by DM if asked or if the channel is closed to the person', async () => {
  const me = newcomer()
  const [here, readOnly] = [
    bot.say('read this', me.as),
    bot.say('notice', { user: 'admin', channel: 'news' }),
  ]
  const remind = async (message, fields) =>
    bot.submit(await bot.contextMenu('Remind me', message, me.as), fields)
  expect((await remind(here, { When: 'soonish' })).text).toContain('soonish')
  await remind(here, { When: '1h' })
  await remind(here, { When: '1h', Where: ['dm'] })
  expect((await remind(readOnly, { When: '2h' })).text).toContain('This will come by DM')
  await bot.advance('3h')
  const link = ({ channel_id, id }) =>
    expect.stringContaining(`https://discord.com/channels/${ids.guild}/${channel_id}/${id}`)
  expect(me.posts().map(textOf)).toEqual([link(here)])
  expect(me.dms().map(textOf)).toEqual([link(here), link(readOnly)])
})

describe('edit and cancel', () => {
  test('change the time, the text, or both through a form', async () => {
    const me = newcomer()
    await me.run('/remind add when:1h text:first')
    expect((await me.run('/remind edit reminder:first when:every 2s')).text).toContain('too often')
    await me.run('/remind edit reminder:FIRST when:3h')
    await me.run('/remind edit reminder:first text:second')
    await bot.submit(await me.run('/remind edit reminder:second'), { Text: 'third\nline' })
    await bot.advance('2h')
    expect(me.posts()).toHaveLength(0)
    await bot.advance('61m')
    expect(me.posts().map(textOf)).toEqual([expect.stringContaining('third\nline')])
  })

  test('new text or a new channel needs the right to post there', async () => {
    const me = newcomer()
    const elsewhere = { channel: 'general' }
    await me.run('/remind add when:1h text:polite')
    const [{ name }] = await bot.autocomplete('/remind edit reminder:pol', me.as)
    const edit = async (rest, more?) =>
      (await me.run(`/remind edit ${rest}`, { options: { reminder: name }, ...more })).text
    expect(await edit('text:rude', elsewhere)).toContain(`use this in <#${me.channel}>`)
    expect(await edit('channel:news')).toContain('You cannot post')
    expect(await edit(`text:kind channel:${me.channel}`, elsewhere)).toContain('Changed')
    await bot.submit(await me.run('/remind edit reminder:kind', elsewhere), { When: '10m' })
    await bot.advance('11m')
    expect(me.posts().map(textOf)).toEqual([expect.stringContaining('kind')])
  })

  test("cancel takes a suggestion, and never reaches someone else's reminder", async () => {
    const me = newcomer()
    for (const when of ['2h', '1h']) await me.run(`/remind add when:${when} text:twin`)
    expect((await me.run('/remind cancel reminder:twin')).text).toContain('More than one')
    const [soonest] = await bot.autocomplete('/remind cancel reminder:TW', me.as)
    expect(await bot.autocomplete('/remind cancel reminder:tw', { user: 'admin' })).toEqual([])
    for (const line of [`cancel reminder:${soonest.value}`, `edit reminder:${soonest.value} text:x`]) {
      expect((await bot.command(`/remind ${line}`, { user: 'admin' })).text).toContain('no such reminder')
    }
    expect((await me.run(`/remind cancel reminder:${soonest.value}`)).text).toBe('Cancelled: twin')
    await bot.advance('90m')
    expect(me.posts()).toHaveLength(0)
    await bot.advance('31m')
    expect(me.posts()).toHaveLength(1)
  })
})

describe('limits', () => {
  test('of 105 at once, 100 are kept, and all of those can be listed', async () => {
    const me = newcomer()
    const replies = []
    for (let batch = 0; batch < 5; batch++) {
      const texts = Array.from({ length: 21 }, (_, at) => `n${batch * 21 + at}n ${'*'.repeat(1400)}`)
      replies.push(
        ...(await Promise.all(texts.map((text) => me.run('/remind add when:5y', { options: { text } })))),
      )
    }
    expect(replies.filter(({ text }) => text.includes('limit of 100 reminders'))).toHaveLength(5)
    const list = await me.run('/remind list')
    const seen = new Set()
    for (;;) {
      for (const [name] of list.text.matchAll(/n\d+n/g)) seen.add(name)
      if (list.message.components[0].components[1].disabled) break
      await bot.click(list, 'Next')
    }
    expect(seen.size).toBe(100)
  })

  test('a failed one is not revived past the limit', async () => {
    await using small = await startBot({ cogs, settings: { REMIND_MAX_PER_MEMBER: '1' } })
    small.world.closeDms('member')
    await small.command('/remind add when:1m text:old dm:True')
    await small.advance('2m')
    await small.command('/remind add when:1d text:new dm:True')
    expect((await small.command('/remind edit reminder:old when:1h')).text).toContain('no room')
    expect((await small.command('/remind list')).text).toMatch(/old.*failed/)
  })

  test('a LOW member is pointed to DMs, which work', async () => {
    await using own = await startBot({ cogs: [...cogs, 'src/cogs/modules/permissions.ts'] })
    await own.command('/permissions grant who:member level:LOW', { user: 'admin' })
    expect((await own.command('/remind add when:1h text:x')).text).toContain('Add `dm:True`')
    expect((await own.command('/remind add when:1h text:x dm:True')).text).toContain('by DM')
  })

  test('an operator can change them, and reminders work without the timezone cog', async () => {
    const settings = { REMIND_MAX_PER_SERVER: '3', REMIND_MIN_REPEAT_SECONDS: '5', WORKERS_PLAN: 'paid' }
    await using small = await startBot({ cogs: ['src/cogs/modules/remind'], settings })
    const users = ['member', 'member2', 'moderator', 'admin', 'owner']
    const replies = await Promise.all(
      users.map((user) => small.command('/remind add when:every 5s text:x', { user })),
    )
    expect(replies.filter(({ text }) => text.includes('I will remind you'))).toHaveLength(3)
    expect(replies.filter(({ text }) => text.includes('limit of 3 reminders'))).toHaveLength(2)
  })
})
