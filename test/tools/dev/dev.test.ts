import { expect, test } from 'vitest'
import { devSettings } from '../../../src/tools/dev/dev-settings.ts'
import { isNotable, printable, renderMessage } from '../../../src/tools/dev/render.ts'
import { ids, Simulator } from '../../../src/tools/simulator/index.ts'

const sim = new Simulator()

test("a project's real Discord credentials never reach the dev server's bot", () => {
  const own = {
    DISCORD_TOKEN: 'real',
    DISCORD_API_URL: 'https://discord.invalid/real',
    OWNER_IDS: '7',
    TEA: 'green',
  }
  expect(devSettings(own, sim, 'made-up')).toMatchObject({
    ...sim.settings,
    OWNER_IDS: `${ids.owner},7`,
    ADMIN_TOKEN: 'made-up',
    TEA: 'green',
  })
})

test('the Gateway is on unless the project turns it off', () => {
  expect(devSettings({}, sim, 'x').GATEWAY_INTENTS).toContain('MESSAGE_CONTENT')
  expect(devSettings({ GATEWAY_INTENTS: '' }, sim, 'x').GATEWAY_INTENTS).toBe('')
})

test.each([
  [`<@${ids.admin}> in <#${ids.random}>`, '@Ada in #random'],
  ['WEATHER\\_KEY \\*not bold\\* C:\\\\tea', 'WEATHER_KEY *not bold* C:\\tea'],
  ['`a\\_b` and \\`c\\_d\\`', '`a\\_b` and `c_d`'],
  ['one\ntwo', 'one\n  two'],
])('%j is shown as %j', (content, shown) => {
  expect(renderMessage(sim, sim.say(content), 'create')).toBe(`#general Mia: ${shown}`)
})

test('a message cannot drive the terminal', () => {
  expect(printable('a\u001b[2J\u009b\r\nb\rc\td')).toBe('a\uFFFD[2J\uFFFD\nb\uFFFDc\td')
})

test.each([
  [{ level: 'info', event: 'console', message: 'from a cog' }, true],
  [{ level: 'error', event: 'job.run' }, true],
  [{ level: 'info', event: 'job.run' }, false],
  [{ level: 'warn', event: 'console', message: 'NOSENTRY SQLite alarm overdue' }, false],
])('the log line %j is shown: %s', (line, shown) => expect(isNotable(line)).toBe(shown))
