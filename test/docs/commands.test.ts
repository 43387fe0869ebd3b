import { readFileSync } from 'node:fs'
import { startBot } from 'cogwork/testing'
import { parseSchedule } from 'cogwork/time'
import { expect, test } from 'vitest'
import { limitsOf as reminderLimits } from '../../src/cogs/modules/remind/limits.ts'
import { limitsOf as announcementLimits } from '../../src/cogs/modules/schedule/limits.ts'
import { Config } from '../../src/framework/core/settings.ts'

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8')
const section = (text, heading) => text.split(`\n## ${heading}\n`)[1].split('\n## ')[0]
const rows = (text) =>
  [...text.matchAll(/^\| (.*`.*) \|$/gm)].map(([, cells]) => cells.split(' | ').map((cell) => cell.trim()))
const quoted = (cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, text]) => text)
const manual = page('commands')

test('the manual has every command with its options and level, and its examples work', async () => {
  const extraCogs = [new URL('./fixtures/describe-commands.ts', import.meta.url)]
  await using bot = await startBot({
    extraCogs,
    settings: { GATEWAY_INTENTS: 'GUILDS,GUILD_MEMBERS' },
    now: '2030-01-07T12:00Z',
  })
  const defined = (await bot.command('/definitions')).text.replace(/<(\w+)>/g, '$1').split('\n')

  // These check the level as they run, so that a refusal is audited. Their refusals say which level.
  const needed = {}
  for (const line of ['grant who:member level:LOW', 'revoke who:member', 'list']) {
    const { text } = await bot.command(`/permissions ${line}`, {
      user: line === 'list' ? 'member' : 'moderator',
      force: true,
    })
    needed[line.split(' ')[0]] = /needs level (\w+)/.exec(text)?.[1]
  }
  const enforced = defined.map((line) =>
    line.replace(/^(\/permissions (\w+).* = ).*/, (_, usage, verb) => usage + needed[verb]),
  )
  const documented = rows(manual)
    .filter(([first]) => /^`(\/|Apps)/.test(first))
    .map(([usage, level]) => `${quoted(usage)[0]} = ${level.replace('any', 'LOW')}`)
  expect(documented.sort()).toEqual(enforced.sort())

  bot.world.addChannel('events')
  bot.world.addRole('Players', { mentionable: true })
  const examples = manual.match(/^\/\w+ .*/gm)
  expect(examples).toHaveLength(6)
  for (const line of examples)
    expect((await bot.command(line, { user: 'admin' })).text).toMatch(
      /^(I will remind you|Scheduled|Banned|Locked|Started)/,
    )
})

test('the limits in the manual are the defaults, and their settings change them', () => {
  const keys = ['perMember', 'perServer', 'chars', 'repeatSeconds', 'daysAhead']
  const table = rows(section(manual, 'Limits'))
  expect(table).toHaveLength(keys.length)
  for (const [at, [, ...cells]] of table.entries()) {
    for (const [column, limitsOf] of [reminderLimits, announcementLimits].entries()) {
      expect(limitsOf(new Config({}))[keys[at]]).toBe(Number.parseInt(cells[column].replace(',', ''), 10))
      expect(limitsOf(new Config({ [quoted(cells[column])[0]]: '7' }))[keys[at]]).toBe(7)
    }
  }
})

test('the phrases in the docs are read, or refused for the reason given', () => {
  const read = (text) => parseSchedule(text, { now: new Date('2026-12-21T15:00Z'), zone: 'America/New_York' })
  const good = rows(section(page('time'), 'What it reads') + section(manual, 'Saying when')).flatMap(
    ([, cell]) => quoted(cell),
  )
  const bad = rows(section(page('time'), 'What it refuses')).slice(1)
  expect(Math.min(good.length, bad.length)).toBeGreaterThan(10)
  for (const text of good) expect(() => read(text), text).not.toThrow()
  for (const [text, reason] of bad)
    expect(() => read(quoted(text)[0]), text).toThrow(expect.objectContaining({ reason }))
})
