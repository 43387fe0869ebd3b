import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'

let bot
beforeAll(async () => {
  bot = await startBot({
    cogs: ['src/cogs/services/timezone', 'src/cogs/modules/remind'],
    now: '2030-01-07T12:00:00Z',
  })
})
afterAll(() => bot.close())

const say = async (line, actor?) => (await bot.command(line, actor)).text
const zoneUsed = async (actor?) =>
  /Time zone: (.*)/.exec(await say('/remind add when:9pm text:x', actor))?.[1]

test("a member's zone beats the server's, which beats UTC and stays in its server", async () => {
  expect(await say('/timezone show')).toContain('UTC is used')
  expect(await say('/timezone server zone:chicago', { user: 'moderator' })).toContain('America/Chicago')
  expect(await zoneUsed()).toContain("`America/Chicago` (this server's")
  expect(await zoneUsed({ channel: 'lobby' })).toContain('`UTC` was assumed')

  const reply = await bot.command('/timezone set zone:ASIA/kolkata')
  expect([reply.ephemeral, reply.text]).toEqual([
    true,
    expect.stringMatching(/`Asia\/Kolkata`.*7 Jan 2030, 17:3/),
  ])
  for (const channel of ['general', 'lobby', 'dm'])
    expect(await zoneUsed({ channel })).toBe('`Asia/Kolkata` (yours)')
  expect(await say('/timezone show')).toMatch(/Asia\/Kolkata.*America\/Chicago/s)

  await say('/timezone set zone:none')
  await say('/timezone server zone:none', { user: 'admin' })
  expect(await zoneUsed()).toContain('`UTC` was assumed')
})

test('autocomplete finds a city or a zone in any letter case', async () => {
  const first = async (typed) => (await bot.autocomplete(`/timezone set zone:${typed}`))[0]
  expect(await first('bErL')).toEqual({
    name: expect.stringMatching(/^Europe\/Berlin \(now 13:0/),
    value: 'Europe/Berlin',
  })
  expect((await first('mumbai')).value).toBe('Asia/Kolkata')
  expect((await first('america/new y')).value).toBe('America/New_York')
  const { name } = await first('tokyo')
  expect(await say(`/timezone set zone:${name}`, { user: 'admin' })).toContain('is `Asia/Tokyo`')
  expect(await first('zzzz')).toBeUndefined()
})

test('an unknown zone is refused, and changes nothing', async () => {
  const as = { user: 'member2' }
  expect(await say('/timezone set zone:utc+2', as)).toContain('does not follow summer time')
  expect(await say('/timezone set zone:Mars/Olympus', as)).toContain('"Mars/Olympus" is not a time zone')
  expect(await say('/timezone set zone:berl', as)).toContain('Did you mean `Europe/Berlin`')
  expect(await say('/timezone show', as)).toContain('`+02:00`')
})

test("the server's zone needs HIGH, and a server", async () => {
  expect(await say('/timezone server zone:paris')).toContain('HIGH')
  expect(await say('/timezone server zone:paris', { user: 'owner', channel: 'dm' })).toContain(
    'only in a server',
  )
  expect(await say('/timezone show')).not.toContain('Paris')
})
