import {
  ConfigError,
  CustomEvent,
  command,
  component,
  group,
  Job,
  messageCommand,
  OnMemberJoin,
  on,
  onBatch,
  registry,
  service,
  userCommand,
} from 'cogwork'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { Config, readSettings } from '../../../src/framework/core/settings.ts'
import { loadCogs } from '../../../src/framework/loader/load.ts'

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const slash = (name, more) => command({ name, description: 'A test', run() {}, ...more })
const adding = (name, more) => (bot) => bot.addCog({ name, description: 'A test', ...more })
const jobOf = (type) =>
  class extends Job {
    static type = type
    onRun() {}
  }

function load(files, { env = {}, ...options } = {}) {
  const cogs = Object.entries(files).map(([path, setup]) => ({
    path: path.replace('built-in ', ''),
    builtIn: path.startsWith('built-in '),
    load: async () => ({ setup }),
  }))
  return loadCogs({ cogs, setupTimeoutMs: 20_000, ...options }, new Config(env), readSettings(env).settings)
}

const statuses = ({ report }) => report.cogs.map(({ name, status }) => `${name} ${status}`)

test('groups load in order of priority, which can be configured', async () => {
  const paths = ['top', 'plugins/d', 'modules/c', 'services/b', 'handlers/a', 'early/e']
  const files = Object.fromEntries(paths.map((path) => [path, adding(path.split('/').at(-1))]))
  expect([...(await load(files)).cogs.keys()]).toEqual(['a', 'b', 'c', 'd', 'e', 'top'])
  expect([...(await load(files, { priorities: { early: 0, handlers: 9 } })).cogs.keys()]).toEqual([
    'e',
    'b',
    'c',
    'd',
    'top',
    'a',
  ])
})

test('the cogs of a group load at once', async () => {
  const met = Promise.withResolvers()
  const catalog = await load({
    'plugins/a': (bot) => met.promise.then(() => adding('a')(bot)),
    'plugins/b': (bot) => adding('b')(bot) && met.resolve(),
  })
  expect(statuses(catalog)).toEqual(['a loaded', 'b loaded'])
})

test('the result does not depend on which finishes first', async () => {
  const delays = fc.array(fc.nat(4), { minLength: 3, maxLength: 3 })
  const property = fc.asyncProperty(delays, async (waits) => {
    const slow = (name, index) => (bot) =>
      pause(waits[index]).then(() => adding(name, { commands: [slash(name === 'b' ? 'b' : 'same')] })(bot))
    const catalog = await load(
      Object.fromEntries(['c', 'b', 'a'].map((name, index) => [`plugins/${name}`, slow(name, index)])),
    )
    expect(statuses(catalog)).toEqual(['a loaded', 'b loaded', 'c failed'])
  })
  await fc.assert(property, { seed: 3, numRuns: 20 })
})

test.each([
  ['command', { commands: [slash('x')] }, { commands: [slash('x')] }],
  ['command', { commands: [slash('x')] }, { commands: [slash('y', { aliases: ['x'] })] }],
  ['job type', { jobs: [jobOf('x')] }, { jobs: [jobOf('x')] }],
])('two cogs that claim one %s are both named', async (what, first, second) => {
  const { report } = await load({ 'modules/a': adding('a', first), 'plugins/b': adding('b', second) })
  expect(report.cogs[1]).toMatchObject({
    code: 'conflict',
    reason: `The cogs a (modules/a) and b (plugins/b) both claim the ${what} x.`,
  })
})

test('a configuration error anywhere in the cause chain skips the cog, and says what to set', async () => {
  const { report } = await load({
    'plugins/direct': (bot) => bot.config.require('WEATHER_KEY'),
    'plugins/wrapped'() {
      throw new Error('outer', {
        cause: new AggregateError([new Error('other'), new ConfigError('DEEP_KEY')]),
      })
    },
  })
  expect(report.cogs).toMatchObject([
    { name: 'direct', status: 'skipped', reason: 'Set WEATHER_KEY.' },
    { name: 'wrapped', status: 'skipped', reason: 'Set DEEP_KEY.' },
  ])
})

test('a cog that throws or hangs leaves nothing behind, and the rest load', async () => {
  const badges = registry('badges')
  const full = (name) =>
    adding(name, {
      commands: [slash(name)],
      jobs: [jobOf(name)],
      listeners: [on('x', () => {})],
      provides: [badges.entry(name, 1)],
    })
  const catalog = await load(
    {
      'plugins/hangs': (bot) => full('hangs')(bot) && new Promise(() => {}),
      'plugins/throws': (bot) => full('throws')(bot) && Promise.reject(new Error('boom')),
      'plugins/works': full('works'),
    },
    { setupTimeoutMs: 20 },
  )
  expect(catalog.report.cogs.map(({ code }) => code)).toEqual(['setup-timeout', 'setup', undefined])
  expect([...catalog.commands.keys(), ...catalog.entries('badges', new Set()).keys()]).toEqual([
    'works',
    'works',
  ])
  expect([catalog.jobs.has('throws'), catalog.listeners.length]).toEqual([false, 1])
  expect(catalog.entries('badges', new Set(['works'])).size).toBe(0)
})

test.each([
  [{ name: 'Bad Name' }, /lower-case/],
  [{ commands: [slash('Bad Name')] }, /Bad Name/],
  [{ jobs: [class Nameless extends jobOf('parent') {}] }, /Nameless needs a stable name/],
  [{ jobs: [Object.assign(jobOf('x'), { version: 2 })] }, /upgrade/],
  [{ scheduled: [{ job: jobOf('x'), cron: '61 * * * *' }] }, /61/],
  [{ commands: slash('x') }, /commands must be a list/],
  [{ listeners: on('x', () => {}) }, /listeners must be a list/],
  [{ listeners: [() => {}] }, /with on\(\)/],
  [{ scheduled: [undefined] }, /classes that extend Job/],
  [{ provides: [service('x')] }, /provide\(\)/],
  [{ listeners: [on('a.*.b', () => {})] }, /not an event name/],
  [{ listeners: [on(class Unnamed extends CustomEvent {}, () => {})] }, /Unnamed needs a dotted name/],
  [{ listeners: [on('x', () => {}), on('x', () => {})] }, /listener name a\.x twice/],
  [{ listeners: [onBatch('x', () => {}, { count: 0 })] }, /count from 1/],
])('a bad definition fails with its cause: %#', async (more, reason) => {
  const { report } = await load({ 'plugins/a': adding('a', more) })
  expect(report.cogs[0]).toMatchObject({ status: 'failed', reason: expect.stringMatching(reason) })
})

test("a cog uses an earlier group's service, and is skipped without it", async () => {
  const clock = service('clock')
  const files = {
    'services/clock': adding('clock', { provides: [clock.provide('tick')] }),
    'plugins/user': (bot) => adding(bot.use(clock))(bot),
  }
  expect(statuses(await load(files))).toEqual(['clock loaded', 'tick loaded'])
  expect(statuses(await load(files, { env: { COG_IGNORE: ' Clock.ts ' } }))).toEqual([
    'clock ignored',
    'user skipped',
  ])
})

test('a listener whose intent is off gets a warning', async () => {
  const files = { 'plugins/a': adding('a', { listeners: [on(OnMemberJoin, () => {})] }) }
  const warnings = async (GATEWAY_INTENTS) =>
    (await load(files, { env: { GATEWAY_INTENTS } })).report.cogs[0].warnings
  expect(await warnings('GUILD_MESSAGES')).toEqual([expect.stringContaining('add GUILD_MEMBERS')])
  expect(await warnings('GUILD_MEMBERS')).toEqual([])
})

test('a misspelt field of a cog gets a warning', async () => {
  const { report } = await load({ 'plugins/a': adding('a', { command: [slash('x')] }) })
  expect(report.cogs[0].warnings).toEqual([expect.stringMatching(/^"command" is not one of .*commands/)])
})

test('a setup that throws is reported with its stack', async () => {
  const faulty = () => null.name
  const { report } = await load({ 'plugins/a': faulty })
  expect(report.cogs[0].stack).toMatch(/^ +at faulty /)
})

test.each(['feed', 'modules/', 'src/cogs/modules/feed/index.ts'])(
  'COG_IGNORE=%s leaves the cog out',
  async (COG_IGNORE) => {
    const files = { 'modules/feed': adding('feed'), 'plugins/feeder': adding('feeder') }
    expect(statuses(await load(files, { env: { COG_IGNORE } }))).toEqual(['feed ignored', 'feeder loaded'])
  },
)

test.each([
  ['slash', 100, slash],
  [
    'slash',
    100,
    (name, more) => group({ name, description: 'A test', commands: [slash('a'), slash('b')], ...more }),
  ],
  ['user', 15, (name, more) => userCommand({ name, run() {}, ...more })],
  ['message', 15, (name, more) => messageCommand({ name, run() {}, ...more })],
])('the cog that brings one %s command more than %i fails: %#', async (label, max, make) => {
  const { report, commands } = await load({
    'plugins/a': adding('a', { commands: Array.from({ length: max - 1 }, (_, index) => make(`c${index}`)) }),
    'plugins/b': adding('b', { commands: [make('b', { aliases: ['alias'] })] }),
    'plugins/c': adding('c', { commands: [make('b')] }),
  })
  expect(report.cogs).toMatchObject([
    { status: 'loaded' },
    { code: 'invalid-command', reason: expect.stringContaining(`${max + 1} ${label} commands`) },
    { status: 'loaded' },
  ])
  expect(commands.size).toBe(max)
})

const shop = () => ({
  commands: [slash('buy', { aliases: ['get'] }), slash('sell')],
  components: [component({ id: 'pay', run() {} })],
  jobs: [jobOf('order')],
})

test.each([
  ['the cog name shop', 'plugins/mine', adding('shop')],
  ['the cog name shop', 'handlers/mine', adding('shop')],
  ['the component pay', 'plugins/mine', adding('mine', { components: shop().components })],
  ['the job type order', 'plugins/mine', adding('mine', { jobs: shop().jobs })],
  ['the path of a built-in', 'modules/shop', adding('mine')],
])("an author's cog with %s takes the built-in's place, from %s", async (claim, path, setup) => {
  const { report, commands, cogs } = await load({
    'built-in modules/shop': adding('shop', shop()),
    [path]: setup,
  })
  expect(report.cogs.filter(({ status }) => status !== 'ignored')).toMatchObject([
    { path, status: 'loaded', warnings: [expect.stringContaining(claim)] },
  ])
  expect([commands.size, cogs.size]).toEqual([0, 1])
})

test("an author's command or service replaces only that of a built-in, whose stored jobs still run", async () => {
  const clock = service('clock')
  const catalog = await load({
    'built-in services/shop': adding('shop', { ...shop(), provides: [clock.provide('theirs')] }),
    'modules/mine': adding('mine', {
      commands: [slash('sell'), slash('get')],
      provides: [clock.provide('ours')],
    }),
    'plugins/user': (bot) => adding(bot.use(clock))(bot),
  })
  expect(statuses(catalog)).toEqual(['shop loaded', 'mine loaded', 'ours loaded'])
  expect([...catalog.commands].map(([key, { cog }]) => `${key} ${cog.name}`)).toEqual([
    'buy shop',
    'sell mine',
    'get mine',
  ])
  expect(catalog.cogs.get('shop').commands).toMatchObject([{ name: 'buy', aliases: [] }])
  expect(catalog.jobs.get('order').cog.name).toBe('shop')
  expect([...catalog.entries('cogwork.services', new Set()).values()]).toEqual(['ours'])
  expect(catalog.report.cogs[1].warnings).toHaveLength(3)
})

test("built-in commands make room for an author's, within Discord's limit", async () => {
  const catalog = await load({
    'built-in modules/shop': adding('shop', shop()),
    'plugins/mine': adding('mine', {
      commands: Array.from({ length: 98 }, (_, index) => slash(`c${index}`)),
    }),
  })
  expect(statuses(catalog)).toEqual(['shop loaded', 'mine loaded'])
  expect(catalog.commands.size).toBe(100)
  expect(catalog.report.cogs[0].warnings).toEqual([expect.stringContaining('sell is left out')])
})

test('a batch whose idle is longer than its window gets a warning', async () => {
  const batch = (name, options) => onBatch('shop.*', () => {}, { name, ...options })
  const listeners = [
    batch('a', { idle: '5m' }),
    batch('b', { idle: '5m', window: '1h' }),
    batch('c', { idle: '5s' }),
  ]
  const { report } = await load({ 'plugins/shop': adding('shop', { listeners }) })
  expect(report.cogs[0].warnings).toEqual([
    expect.stringMatching(/shop\.a never reaches its idle of 5.*after 30/),
  ])
})
