import { ids, textOf } from 'cogwork/testing'
import { describe, expect, test } from 'vitest'
import { buttons, useServer } from '../management.ts'

const here = useServer()
const { run, text, suggest, posts } = here
const make = (user, options, more = {}) => text(user, `/make ${options}`, more)
const idsIn = (reply) => reply.text.match(/(?<=`)[0-9a-z]{16}(?=`)/g) ?? []
const field = (reply, name) => reply.message.embeds[0].fields.find((entry) => entry.name === name)?.value
const statusOf = async (id) => field(await run('owner', `/jobs show job:${id}`), 'Status')

describe('/jobs list', () => {
  test('shows members their own jobs, and moderators all of this server only', async () => {
    const [mine, theirs] = [await make('member', 'text:tea'), await make('member2', 'text:cake')]
    await make('member', 'text:elsewhere', { channel: 'lobby' })
    await make('member', 'text:private', { channel: 'dm' })
    const own = await run('member', '/jobs list')
    expect([own.ephemeral, idsIn(own)]).toEqual([true, [mine]])
    expect(idsIn(await run('moderator', '/jobs list'))).toEqual([mine, theirs])
    expect(idsIn(await run('moderator', '/jobs list owner:member2'))).toEqual([theirs])
    expect(idsIn(await run('moderator', '/jobs list search:CAK'))).toEqual([theirs])
    expect(await text('member', '/jobs list owner:member2')).toContain('There are no')
    expect(await text('member', '/jobs list', { channel: 'dm' })).toContain('private')
    expect(await text('admin', '/jobs list scope:all')).toContain('Only level SYSTEM')
    expect(await text('owner', '/jobs list scope:app')).toContain('leap day')
    expect(await text('owner', '/jobs list scope:all search:elsewhere')).toContain(`guild:${ids.otherGuild}`)
  })

  test.each(['note', 'long'])(
    'pages both ways through %s jobs with the longest of everything',
    async (kind) => {
      const label = '*_:😀'.repeat(100)
      const made = (await make('member', `kind:${kind} copies:23 text:${label}`)).split(' ')
      const search = kind === 'long' ? `search:${'long_'.repeat(8)} owner:member status:idle` : ''
      const reply = await run('member', `/jobs list ${search}`)
      const seen = idsIn(reply)
      expect(buttons(reply)).not.toContain('Previous')
      for (const page of [2, 3]) {
        await here.bot.click(reply, 'Next')
        expect(reply.text).toContain(`Page ${page}`)
        seen.push(...idsIn(reply))
      }
      expect(seen.toSorted()).toEqual(made.toSorted())
      expect(buttons(reply)).not.toContain('Next')
      await here.bot.click(reply, 'Previous')
      expect(idsIn(reply)).toEqual(seen.slice(10, 20))

      for (const id of seen.slice(20)) await run('member', `/jobs kill job:${id}`)
      await here.bot.click(reply, 'Next')
      expect(idsIn(reply)).toEqual(seen.slice(0, 10))
      const picked = await here.bot.select(reply, 'Show a job', [seen[3]])
      expect([picked.ephemeral, picked.text]).toEqual([true, expect.stringContaining(seen[3])])
      for (const id of seen.slice(0, 20)) await run('member', `/jobs kill job:${id}`)
    },
  )

  test("a page is read with the presser's rights at that moment", async () => {
    await make('member', 'text:secret copies:11 delay:300d')
    const reply = await run('moderator', '/jobs list')
    await run('admin', '/permissions revoke who:moderator')
    await here.bot.click(reply, 'Next')
    expect(reply.text).toBe('There are no live or failed jobs that you can see.')
  })

  test('leaves finished jobs out unless asked', async () => {
    const id = await make('member', 'text:tea')
    await run('member', `/jobs kill job:${id}`)
    expect(idsIn(await run('member', '/jobs list'))).toEqual([])
    expect(idsIn(await run('member', '/jobs list status:killed'))).toEqual([id])
    expect(idsIn(await run('member', '/jobs list status:all'))).toEqual([id])
  })
})

describe('/jobs show', () => {
  test('gives the schedule, the next three runs and recent ones', async () => {
    const id = await make('member', 'text:**tea** every:1h')
    await here.bot.advance('150m')
    const reply = await run('member', `/jobs show job:${id}`)
    const times = [...field(reply, 'Next runs').matchAll(/<t:(\d+):f>/g)].map(([, at]) => Number(at))
    expect(times.map((at) => at - times[0])).toEqual([0, 3600, 7200])
    expect(field(reply, 'Recent runs').match(/ done/g)).toHaveLength(2)
    expect(field(reply, 'Schedule')).toMatch(/every hour/i)
    expect(reply.text).toContain('\\*\\*tea\\*\\*')
    await run('member', `/jobs kill job:${id}`)
  })

  test('says what a job waits for, and why one failed', async () => {
    const waiting = await make('member', 'text:wait delay:1s')
    const failing = await make('member', `text:fail ${'*'.repeat(500)} delay:1s`)
    await here.bot.advance('2s')
    expect(field(await run('moderator', `/jobs show job:${waiting}`), 'Waiting for')).toContain('lab.never')
    const failed = await run('moderator', `/jobs show job:${failing}`)
    expect(field(failed, 'Last error')).toContain('PermanentError: fail')
    expect(buttons(failed)).toEqual(['Start', 'Run now', 'Kill', 'Refresh'])
  })

  test("answers alike for a missing job, another member's and another server's", async () => {
    const [theirs, far] = [
      await make('member2', 'text:cake'),
      await make('admin', 'text:far', { channel: 'lobby' }),
    ]
    const missing = await text('member', `/jobs show job:${'a'.repeat(16)}`)
    expect(missing).toContain('no such job')
    expect(await text('member', `/jobs show job:${theirs}`)).toBe(missing)
    expect(await text('admin', `/jobs show job:${far}`)).toBe(missing)
    expect(await text('admin', `/jobs kill job:${far}`)).toContain('no such job')
    expect(await statusOf(far)).toBe('idle')
  })
})

describe('the job option', () => {
  test('suggests the jobs that the person sees and the verb suits', async () => {
    const [tea, cake] = [await make('member', 'text:Green tea'), await make('member', 'text:cake')]
    await make('member2', 'text:black tea')
    await run('member', `/jobs pause job:${cake}`)
    const values = async (user, line) => (await suggest(user, line)).map(({ value }) => value)
    expect(await values('member', '/jobs show job:TEA')).toEqual([tea])
    expect(await values('moderator', '/jobs show job:tea')).toHaveLength(2)
    expect(await values('member', '/jobs resume job:')).toEqual([cake])
    expect(await values('admin', '/jobs run job:leap')).toEqual([])
    expect(await values('owner', '/jobs run job:leap')).toHaveLength(1)
  })

  test('takes an id in any dress, a suggestion or a whole label, and never guesses', async () => {
    const id = await make('member', 'text:Green tea')
    await make('member', 'text:twin')
    await make('member', 'text:twin')
    const [{ name }] = await suggest('member', '/jobs show job:green')
    for (const job of [` \`${id.toUpperCase()}\` `, name, 'green TEA']) {
      expect(await text('member', '/jobs show', { options: { job } })).toContain(id)
    }
    expect(await text('member', '/jobs kill job:green')).toContain('no such job')
    expect(await text('member', '/jobs kill job:twin')).toContain('More than one')
    expect(idsIn(await run('member', '/jobs list'))).toHaveLength(3)
  })
})

describe('control', () => {
  test('each verb does what it says', async () => {
    const id = await make('member', 'text:tick every:1h')
    const after = async (verb, more = '') => {
      const reply = await run('member', `/jobs ${verb} job:${id} ${more}`)
      expect(reply.ephemeral).toBe(true)
      const before = posts().length
      await here.bot.advance('1h')
      return [await statusOf(id), posts().length - before]
    }
    expect(await after('pause', 'reason:lunch')).toEqual(['paused', 0])
    expect(field(await run('member', `/jobs show job:${id}`), 'Reason')).toBe('lunch')
    expect((await after('resume'))[0]).toBe('idle')
    expect(await after('stop')).toEqual(['stopped', 0])
    expect(await text('member', `/jobs resume job:${id}`)).toBe('Cannot resume a job that is stopped.')
    expect(await after('start')).toEqual(['idle', 1])
    expect(await after('restart')).toEqual(['idle', 1])
    const before = posts().length
    await run('member', `/jobs run job:${id}`)
    await here.bot.settle()
    expect(posts()).toHaveLength(before + 1)
    expect(await after('kill')).toEqual(['killed', 0])
    expect(await text('member', `/jobs start job:${id}`)).toBe('Cannot start a job that is killed.')
  })

  test('buttons follow the status, and Kill asks first', async () => {
    const id = await make('member', 'text:tea')
    const reply = await run('member', `/jobs show job:${id}`)
    expect(buttons(reply)).toEqual(['Stop', 'Pause', 'Restart', 'Run now', 'Kill', 'Refresh'])
    await here.bot.click(reply, 'Pause')
    expect([field(reply, 'Status'), buttons(reply)]).toEqual(['paused', expect.arrayContaining(['Resume'])])
    await here.bot.click(reply, 'Kill')
    await here.bot.click(reply, 'Keep it')
    expect(await statusOf(id)).toBe('paused')
    await here.bot.click(reply, 'Kill')
    await here.bot.click(reply, 'Kill it')
    expect([await statusOf(id), buttons(reply)]).toEqual(['killed', ['Refresh']])
  })

  test('permission is checked again on each press', async () => {
    const id = await make('member', 'text:tea')
    const [moderators, members] = [
      await run('moderator', `/jobs show job:${id}`),
      await run('member', `/jobs show job:${id}`),
    ]
    await run('admin', '/permissions revoke who:moderator')
    await run('admin', '/permissions grant who:member level:LOW')
    for (const label of ['Pause', 'Kill', 'Refresh']) {
      const press = await here.bot.click(moderators, label)
      expect([press.ephemeral, press.text]).toEqual([true, expect.stringContaining('no such job')])
    }
    expect((await here.bot.click(members, 'Stop')).text).toContain('LOW may not control')
    expect((await here.bot.click(members, 'Stop', { user: 'member2', force: true })).text).toContain(
      'no such job',
    )
    expect(await statusOf(id)).toBe('idle')
    await here.bot.click(members, 'Refresh')
    expect(buttons(members)).toEqual(['Kill', 'Refresh'])
  })

  test.each([
    'jobs.control:guard:x',
    'jobs.control:kill:',
    'jobs.show:%00',
    'jobs.list:9e9:nope',
    'jobs.audit:2::~~~',
  ])('a button with the id %s is refused, and is no error', async (customId) => {
    const press = await here.bot.click(await run('member', '/ping'), customId, { force: true })
    expect(press.ephemeral).toBe(true)
    expect(press.text).not.toContain('Reference')
  })

  test("a listener's failed job is listed, and can be run again", async () => {
    await run('member', '/emit')
    await here.bot.advance('10m')
    const list = await run('moderator', '/jobs list')
    expect(list.text).toMatch(/listener:lab.*\n.*failed.*The till is jammed/)
    await run('member', '/emit mend:true')
    await here.bot.click(await run('moderator', `/jobs show job:${idsIn(list)[0]}`), 'Run now')
    await here.bot.settle()
    expect(posts('order served')).toHaveLength(1)
    expect(idsIn(await run('moderator', '/jobs list'))).toEqual([])
  })
})

describe('/jobs modify', () => {
  test('changes the schedule and the number of runs', async () => {
    const id = await make('member', 'text:tick delay:30d')
    const reply = await run('member', `/jobs modify job:${id} when:every 10 minutes count:2`)
    expect(field(reply, 'Schedule')).toMatch(/every 10 minutes.*\n0 of 2/i)
    await here.bot.advance('1h')
    expect([posts().length, await statusOf(id)]).toEqual([2, 'completed'])
  })

  test('refuses with the cause, and changes nothing', async () => {
    const [id, ear] = [await make('member', 'text:tea'), await make('member', 'text:- kind:ear')]
    const before = await here.job(id)
    expect(await text('member', `/jobs modify job:${id}`)).toContain('Say what to change')
    expect(await text('member', `/jobs modify job:${id} when:at teatime`)).toContain('teatime')
    expect(await text('member', `/jobs modify job:${ear} when:in 2h`)).toMatch(/event/i)
    expect(await text('member2', `/jobs modify job:${id} when:in 2h`)).toContain('no such job')
    expect(await text('admin', `/jobs modify job:${id} data:{"channelId":"${ids.staff}"}`)).toContain(
      "bot's owner",
    )
    for (const data of ['{', '[]', 'null']) {
      expect(await text('owner', `/jobs modify job:${id} data:${data}`)).toContain('JSON object')
    }
    expect(await here.job(id)).toEqual(before)
  })

  test("reads a time in the person's zone, within the job's own limits", async () => {
    await run('member2', '/timezone set zone:Asia/Tokyo')
    await run('member2', '/remind add when:30d text:rent')
    expect(await text('member2', '/jobs modify job:rent when:every 5 seconds')).toContain('too often')
    const reply = await run('member2', '/jobs modify job:rent when:tomorrow 9am')
    expect(Number(/<t:(\d+)/.exec(field(reply, 'Next runs'))[1]) % 86_400).toBe(0)
    expect(reply.text).toContain('`Asia/Tokyo` (yours)')
    expect((await suggest('member2', '/jobs modify job:rent when:9am'))[0].name).toContain('Asia/Tokyo')
  })

  test("lets the bot's owner change data", async () => {
    const id = await make('member', 'text:tea')
    expect(await text('owner', `/jobs modify job:${id} data:{"text":"coffee"}`)).toContain('coffee')
    await here.bot.advance('61m')
    expect(posts().map(textOf)).toEqual(['coffee'])
  })
})

describe('/jobs audit', () => {
  test('shows allowed and denied actions, and members only their own', async () => {
    const id = await make('member', 'text:tea')
    await run('member2', `/jobs kill job:${id}`)
    await run('moderator', `/jobs pause job:${id} reason:too *loud*`)
    await here.bot.settle()
    const log = await run('moderator', `/jobs audit job:${id}`)
    expect(log.ephemeral).toBe(true)
    expect(log.text).toMatch(
      new RegExp(
        `<@${ids.moderator}> \\*\\*pause.*too \\\\\\*loud.*\n.*<@${ids.member2}> \\*\\*denied\\*\\* kill`,
      ),
    )
    expect(await text('moderator', '/jobs audit')).toContain(`**grant** <@${ids.moderator}>`)
    expect(await text('member', '/jobs audit')).not.toContain('pause')
    expect(await text('admin', `/jobs audit job:${id}`, { channel: 'lobby' })).toContain('no entries')
  })

  test('pages', async () => {
    const id = await make('member', 'text:tea')
    for (let n = 0; n < 12; n++) {
      await run('member', `/jobs pause job:${id} reason:#${n} ${'*'.repeat(190)}`)
      await run('member', `/jobs resume job:${id}`)
    }
    await here.bot.settle()
    const reply = await run('member', `/jobs audit job:${id}`)
    let all = reply.text
    while (buttons(reply).includes('Next')) all += (await here.bot.click(reply, 'Next')).text
    expect(all.match(/(?<=#)\d+/g).map(Number)).toEqual([11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0])
  })
})
