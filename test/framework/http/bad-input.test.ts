// Seeded bad input to the whole bot, signed as Discord would sign it. One server holds a member's reminders.
// The senders are another member of it, and the staff of a second server.
import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ids, startBot } from 'cogwork/testing'
import * as fc from 'fast-check'
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest'
import { JOB_VERBS } from '../../../src/framework/jobs/state/control.ts'
import { runnables } from '../../../src/tools/simulator/index.ts'
import { REPO } from '../../tools/temp-project.ts'

const SEED = Number(process.env.BAD_INPUT_SEED ?? 8)
const SECRET = 'zebrafish'
const GUILD = `guild:${ids.guild}`
const SENDERS = [
  { user: 'member', channel: 'general' },
  { user: 'member', channel: 'dm' },
  { user: 'admin', channel: 'lobby' },
  { user: 'admin', channel: 'dm' },
]
const ODD_TEXT = [
  '',
  ' ',
  '0',
  '-1',
  '1e309',
  'NaN',
  '%',
  "' OR 1=1 --",
  '\0',
  '\ud800',
  '__proto__',
  'constructor',
  ':',
  '~~',
  '@everyone',
  '🙂'.repeat(40),
  'x'.repeat(6001),
]
const ODD_VALUES = [
  null,
  true,
  0,
  -1,
  1.5,
  1e308,
  [],
  [null],
  [[]],
  {},
  { length: 1 },
  { toString: 1 },
  ...ODD_TEXT,
]

let bot
let jobIds
let before
let sent = 0
let logsFrom = 0
let requestsFrom = 0

const guarded = () =>
  Promise.all([
    bot.query('SELECT * FROM jobs WHERE owner_id = ? ORDER BY id', ids.member2),
    bot.query('SELECT * FROM grants WHERE scope = ?', GUILD),
    bot.query('SELECT * FROM unloaded_cogs WHERE scope = ?', GUILD),
    bot.query('SELECT * FROM settings WHERE scope IN (?, ?)', GUILD, `user:${ids.member2}`),
  ])

beforeAll(async () => {
  // A Worker's memory limit. Past it, workerd dies.
  vi.stubEnv('MINIFLARE_WORKERD_V8_FLAGS', '--max-old-space-size=128')
  bot = await startBot({ rules: { channelLimit: false } })
  await bot.command('/timezone set zone:Asia/Tokyo', { user: 'member2' })
  await bot.command(`/remind add when:30d text:${SECRET} one`, { user: 'member2' })
  await bot.command(`/remind add when:every 30 days text:${SECRET} two`, { user: 'member2', channel: 'dm' })
  await bot.settle()
  before = await guarded()
  jobIds = before[0].map(({ id }) => id)
  expect(jobIds).toHaveLength(2)
  // Discord never saw these interactions. Its 404s for their replies would be retried for seconds.
  bot.fault({ kind: 'error', code: 50027, status: 401, route: /\/webhooks\//, probability: 1 })
})
afterAll(() => bot?.close())

afterEach(async () => {
  await bot.settle()
  expect(await guarded()).toEqual(before)
  expect(JSON.stringify(bot.requests.slice(requestsFrom))).not.toContain(SECRET)
  requestsFrom = bot.requests.length
})

/** The errors in the log since the last call. Discord's refusals are left out: it never issued these tokens. */
function newFaults() {
  const lines = bot.logs.slice(logsFrom)
  logsFrom = bot.logs.length
  return lines
    .filter(({ level, error }) => level === 'error' && error?.code !== 'discord-spent')
    .map(({ name, error }) => `${name}: ${error?.message} ${error?.stack?.split('\n')[0]}`)
}

/** How many different handlers of a kind ran to their end, which shows that the input gets past the door. */
const reached = (kind) =>
  new Set(bot.logs.filter((line) => line.kind === kind && line.outcome === 'ok').map(({ name }) => name)).size

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns })
const tempting = () =>
  fc.oneof(
    { arbitrary: fc.constantFrom(...jobIds), weight: 3 },
    {
      arbitrary: fc.constantFrom(
        ...JOB_VERBS,
        ids.member2,
        ids.guild,
        GUILD,
        `user:${ids.member2}`,
        'all',
        'app',
        'remind',
        '1',
        '1h',
      ),
      weight: 3,
    },
    fc.constantFrom(...ODD_TEXT),
  )

/** Sends requests eight at a time, and counts their statuses. None may fail, hang or show the secret. */
async function sendAll(cases, send) {
  const statuses = {}
  const queue = cases.values()
  const lane = async () => {
    for (const one of queue) {
      const response = await send(one, AbortSignal.timeout(20_000))
      const text = await response.text()
      const about = JSON.stringify(one).slice(0, 2000)
      expect(response.status, `${text} for ${about}`).toBeLessThan(500)
      if (!one.mayRead) expect(text, about).not.toContain(SECRET)
      statuses[response.status] = (statuses[response.status] ?? 0) + 1
    }
  }
  await Promise.all(Array.from({ length: 8 }, lane))
  await bot.settle()
  return statuses
}

async function signed(payload, signal, path = '/interactions') {
  const body = typeof payload === 'string' ? payload : JSON.stringify(payload)
  return bot.request(path, { method: 'POST', body, headers: await bot.sign(body), signal })
}

function interaction(sender, type, data) {
  const { payload } = bot.prepare('/ping', sender)
  const message =
    type === 3 || type === 5
      ? { id: '1', channel_id: payload.channel.id, content: '', flags: 0, components: [], embeds: [] }
      : undefined
  return { ...payload, id: String(10n ** 18n + BigInt(sent++)), type, data, message }
}

function commandCalls() {
  // /feed add would fetch what it is given, and tests talk to no other machine.
  const commands = runnables(bot.commands()).filter(({ path }) => path.join(' ') !== 'feed add')
  const anyValueFor = ({ type, choices }) => {
    if (choices) return fc.constantFrom(...choices.map(({ value }) => value))
    if (type === 3) return tempting()
    if (type === 5) return fc.boolean()
    return type === 4 || type === 10
      ? fc.integer({ min: -1, max: 30 })
      : fc.constantFrom(ids.member2, ids.guild, ids.staff)
  }
  const resolved = {
    users: { [ids.member2]: { id: ids.member2, username: 'member2' } },
    roles: { [ids.guild]: { id: ids.guild, name: '@everyone' } },
    channels: { [ids.staff]: { id: ids.staff, name: 'staff', type: 0, permissions: '0' } },
  }
  return fc.constantFrom(...commands).chain(({ path: [name, ...below], options }) => {
    const given = options.map((option) => {
      const entry = anyValueFor(option).map((value) => ({ name: option.name, type: option.type, value }))
      return option.required ? entry : fc.option(entry)
    })
    return fc
      .tuple(fc.constantFrom(...SENDERS), fc.tuple(...given), fc.nat(3))
      .map(([sender, entries, roll]) => {
        const values = entries.filter(Boolean)
        const typing = roll === 0 && values.length > 0
        if (typing) values[0] = { ...values[0], focused: true }
        const nested = below.reduceRight((inner, part) => [{ name: part, type: 1, options: inner }], values)
        return interaction(sender, typing ? 4 : 2, { id: '1', name, type: 1, options: nested, resolved })
      })
  })
}

function componentUses() {
  const source = globSync(join(REPO, 'src/cogs/**/*.ts'))
    .map((file) => readFileSync(file, 'utf8'))
    .join('')
  const handlers = [...source.matchAll(/\b(component|modal)\(\{\s*id: '([^']+)',\s*(?:args: \[([^\]]*)\])?/g)]
  expect(handlers.length).toBeGreaterThan(10)
  const waiting = [
    ['', 'component', 'job', 'a,b'],
    ['', 'modal', 'job', 'a,b,c'],
  ]
  return fc.constantFrom(...handlers, ...waiting).chain(([, kind, id, args = '']) => {
    const values = args
      .split(',')
      .map((name) =>
        /page/.test(name) ? fc.oneof(fc.constant('1'), tempting()) : fc.oneof(tempting(), fc.constant('')),
      )
    return fc
      .tuple(fc.constantFrom(...SENDERS), fc.tuple(...values), tempting())
      .map(([sender, parts, text]) => {
        const custom_id = [id, ...parts.map((part) => part.replaceAll(':', '%3A'))].join(':').slice(0, 100)
        const fields = ['when', 'text'].map((name) => ({
          type: 18,
          component: { type: 4, custom_id: name, value: name === 'when' ? '1h' : text },
        }))
        return kind === 'modal'
          ? interaction(sender, 5, { custom_id, components: fields })
          : interaction(sender, 3, { custom_id, component_type: 3, values: [text] })
      })
  })
}

/** A copy with one value, anywhere in it, removed or replaced. */
function damaged(arbitrary) {
  const places = (node) =>
    Object.keys(node).flatMap((key) => [
      [node, key],
      ...(node[key] && typeof node[key] === 'object' ? places(node[key]) : []),
    ])
  return fc
    .tuple(arbitrary, fc.nat(), fc.constantFrom(undefined, ...ODD_VALUES))
    .map(([original, at, value]) => {
      const copy = structuredClone(original)
      const all = places(copy)
      const [holder, key] = all[at % all.length]
      holder[key] = value
      return copy
    })
}

test('the judge can fail: the owner of the reminders does get to read them', async () => {
  const { payload } = bot.prepare('/remind list', { user: 'member2' })
  await expect(sendAll([payload], signed)).rejects.toThrow(SECRET)
})

test("commands and autocomplete with odd options and other people's ids", async () => {
  expect(await sendAll(await sample(commandCalls(), 500), signed)).toEqual({ 200: 500 })
  expect(reached('command')).toBeGreaterThan(10)
  expect(newFaults()).toEqual([])
})

test('buttons, selects and modals with made-up custom ids', async () => {
  expect(await sendAll(await sample(componentUses(), 500), signed)).toEqual({ 200: 500 })
  expect(reached('component')).toBeGreaterThan(5)
  expect(newFaults()).toEqual([])
})

test('interactions with a field removed or of the wrong type', async () => {
  const statuses = await sendAll(
    await sample(damaged(fc.oneof(commandCalls(), componentUses())), 500),
    signed,
  )
  expect(Object.keys(statuses)).toEqual(['200', '400'])
  // A handler may trip over a payload that Discord never sends, but the person still gets an answer.
  expect(
    bot.logs
      .filter(({ outcome }) => outcome === 'unanswered')
      .filter(({ error }) => !/^discord-/.test(error.code)),
  ).toEqual([])
  newFaults()
})

test('bodies that are cut short, deeply nested, huge or not events', async () => {
  const event = {
    type: 1,
    application_id: ids.bot,
    event: {
      type: 'APPLICATION_AUTHORIZED',
      timestamp: 'now',
      data: { user: { id: '1' }, guild: { id: '2' } },
    },
  }
  const whole = JSON.stringify(interaction(SENDERS[0], 2, { name: 'ping' }))
  const deep = `${'['.repeat(100_000)}${']'.repeat(100_000)}`
  const bodies = [
    ...(await sample(
      fc.oneof(
        fc.nat(whole.length - 1).map((end) => whole.slice(0, end)),
        fc.json(),
        damaged(fc.constant(event)).map((one) => JSON.stringify(one)),
      ),
      100,
    )),
    deep,
    whole.replace('"name":"ping"', `"name":"ping","options":${deep}`),
    JSON.stringify(event).replace('"now"', deep),
    whole.padEnd(600_000),
  ]
  const cases = bodies.flatMap((body) => ['/interactions', '/events'].map((path) => ({ path, body })))
  const statuses = await sendAll(cases, ({ path, body }, signal) => signed(body, signal, path))
  expect(Object.keys(statuses)).toEqual(['200', '204', '400', '413'])
  expect(newFaults()).toEqual([])
})

test('API calls, with the token and without', async () => {
  await bot.command('/remind add when:every 30 days text:spare', { user: 'moderator' })
  const [{ id: spare }] = await bot.query('SELECT id FROM jobs WHERE owner_id = ?', ids.moderator)
  const odd = fc.constantFrom(...ODD_VALUES, 'every day at 9', 'UTC', 'shop.order', GUILD)
  const keyed = (...keys) => fc.dictionary(fc.constantFrom(...keys), odd, { maxKeys: 2 })
  const query = keyed(
    'scope',
    'type',
    'owner',
    'status',
    'level',
    'live',
    'text',
    'limit',
    'cursor',
    'target',
  ).map(
    (values) =>
      new URLSearchParams(
        Object.entries(values).map(([name, value]) => [
          name,
          typeof value === 'string' ? value.slice(0, 300) : JSON.stringify(value),
        ]),
      ),
  )
  const calls = (job) =>
    fc.oneof(
      fc
        .tuple(fc.constantFrom('jobs', 'audit'), query)
        .map(([list, params]) => ({ path: `${list}?${params}` })),
      job.map((id) => ({ path: `jobs/${id}` })),
      fc
        .tuple(job, fc.constantFrom('pause', 'resume', 'constructor'), keyed('reason', 'other'))
        .map(([id, verb, body]) => ({ path: `jobs/${id}/${verb}`, body })),
      fc
        .tuple(job, fc.oneof(keyed('when', 'zone', 'data'), fc.record({ data: keyed('text', '__proto__') })))
        .map(([id, body]) => ({ path: `jobs/${id}/modify`, body })),
      fc
        .oneof(
          odd,
          keyed('name', 'scope', 'data'),
          odd.map((data) => ({ name: 'shop.order', data })),
        )
        .map((body) => ({ path: 'events', body })),
    )
  const call = ({ path, body, mayRead }, signal) =>
    bot.request(`/api/${path}`, {
      ...(body !== undefined && { method: 'POST', body: JSON.stringify(body) }),
      headers: mayRead ? {} : { authorization: 'Bearer wrong' },
      signal,
    })
  expect(await sendAll(await sample(calls(fc.constantFrom(...jobIds)), 50), call)).toEqual({ 401: 50 })
  const job = fc.oneof(
    fc.constant(spare),
    fc.constantFrom('%', '%ff', '%00', '0'.repeat(16), 'x'.repeat(2000)),
  )
  const statuses = await sendAll(
    (await sample(calls(job), 400)).map((one) => ({ ...one, mayRead: true })),
    call,
  )
  expect(Object.keys(statuses)).toEqual(expect.arrayContaining(['200', '202', '400', '404']))
  expect(newFaults()).toEqual([])
})
