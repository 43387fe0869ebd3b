// Every verb, through every door, as each kind of person, against one table.
import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'

const cogs = ['timezone', 'remind', 'schedule', 'jobs'].map(
  (name) => `src/cogs/${name === 'timezone' ? 'services' : 'modules'}/${name}`,
)
let bot
let people = 0

beforeAll(async () => {
  const settings = {
    WORKERS_PLAN: 'paid',
    SCHEDULE_MAX_PER_SERVER: '1000',
    DISCORD_REQUESTS_PER_SECOND: '0',
    COMMAND_PREFIX: '!',
    GATEWAY_INTENTS: 'GUILD_MESSAGES,MESSAGE_CONTENT',
  }
  bot = await startBot({ cogs, settings, rules: { channelLimit: false, globalLimit: false } })
  await bot.gatewayServer.connected()
})
afterAll(() => bot.close())

/** Who asks, and what has become of the job's owner. */
const PEOPLE = {
  owner: {},
  demoted: { change: ({ owner }) => bot.world.setRoles(owner, []) },
  muted: { change: ({ owner, channel }) => bot.world.overwrite(channel, owner, { deny: ['SendMessages'] }) },
  member: { user: 'member' },
  moderator: { user: 'moderator' },
  admin: { user: 'admin' },
  'admin, with the owner gone': { user: 'admin', change: ({ owner }) => bot.world.leave(owner) },
}

const ALL = ['pause', 'stop', 'kill', 'resume', 'start', 'restart', 'run', 'retime', 'lift']
const HALTS = ['pause', 'stop', 'kill']
/** What each may do. `lift` is to resume after an admin's pause. */
const MAY = {
  reminder: {
    owner: ALL.slice(0, -1),
    demoted: ALL.slice(0, -1),
    muted: HALTS,
    member: [],
    moderator: ALL.slice(0, -1),
    admin: ALL,
    'admin, with the owner gone': HALTS,
  },
  announcement: {
    owner: ALL.slice(0, -1),
    demoted: ['kill'],
    muted: HALTS,
    member: [],
    moderator: ALL.slice(0, -1),
    admin: ALL,
    'admin, with the owner gone': ALL,
  },
}

const verbOf = (verb) => ({ lift: 'resume', retime: 'modify' })[verb] ?? verb
const jobsLine = (verb, id) =>
  `jobs ${verbOf(verb)} job:${id}${verb === 'retime' ? ' when:every 2 days' : ''}`
const OWN_COMMANDS = {
  reminder: { kill: 'remind cancel reminder:ID', retime: 'remind edit reminder:ID when:every 2 days' },
  announcement: {
    pause: 'schedule pause announcement:ID',
    resume: 'schedule resume announcement:ID',
    lift: 'schedule resume announcement:ID',
    start: 'schedule resume announcement:ID',
    kill: 'schedule remove announcement:ID',
    retime: 'schedule edit announcement:ID when:every 2 days',
  },
}

/** Each gives the act, or nothing if the door does not offer that verb to that person. */
const DOORS = {
  '/jobs':
    ({ verb, id }) =>
    (as) =>
      bot.command(`/${jobsLine(verb, id)}`, as),
  typed:
    ({ verb, id }) =>
    async (as) => {
      const typed = bot.say(
        `!jobs ${verbOf(verb)} ${id}${verb === 'retime' ? ' when:"every 2 days"' : ''}`,
        as,
      )
      // The reply is a DM, and the message gets a reaction.
      await vi.waitFor(
        () => expect(bot.requests.some(({ path }) => path.includes(`${typed.id}/reactions`))).toBe(true),
        20_000,
      )
    },
  // The panel was opened before the rights changed.
  button: ({ verb, panel }) =>
    verb !== 'retime' &&
    (async (as) => {
      const buttons = (panel.message.components ?? []).flatMap(({ components }) => components)
      const offered = buttons.find(({ label }) => label.toLowerCase().startsWith(verbOf(verb)))
      const pressed = offered && (await bot.click(panel, offered.label, as))
      if (pressed && verb === 'kill') await bot.click(pressed, 'Kill it', as)
    }),
  "the cog's own": ({ verb, id, kind, who }) => {
    const line = OWN_COMMANDS[kind][verb]
    // `/remind` is for one's own reminders, and `/schedule` for moderators.
    const offered =
      kind === 'reminder' ? ['owner', 'demoted', 'muted', 'member'].includes(who) : who !== 'demoted'
    return line && offered && ((as) => bot.command(`/${line.replace('ID', id)}`, as))
  },
}

async function arrange(kind, verb, who) {
  const n = ++people
  const owner = bot.world.join(`owner${n}`, { roles: ['Moderators'] }).id
  const [channel, desk] = ['room', 'desk'].map((name) => bot.world.addChannel(name + n).id)
  const asOwner = { user: owner, channel }
  await bot.command(
    `/${kind === 'reminder' ? 'remind' : 'schedule'} add when:every day at 9am text:tea`,
    asOwner,
  )
  const [{ id }] = await bot.query('SELECT id FROM jobs WHERE owner_id = ?', owner)
  const before = { resume: 'pause', lift: 'pause', start: 'stop' }[verb]
  if (before) await bot.command(`/jobs ${before} job:${id}`, asOwner)
  const as = { user: bot.world.user(PEOPLE[who].user ?? owner).id, channel: desk }
  const panel = await bot.command(`/jobs show job:${id}`, as)
  if (verb === 'lift') await bot.command(`/jobs pause job:${id}`, { user: 'admin' })
  PEOPLE[who].change?.({ owner, channel })
  return { id, as, panel }
}

/** The job's own object writes the audit log, so an allowed entry means that it was done. */
async function doneBy(user, id) {
  const done = await bot.query(
    'SELECT operation FROM audit_log WHERE target = ? AND actor_id = ? AND allowed',
    id,
    user,
  )
  return done.length
}

describe.each(Object.keys(MAY))('a repeating %s', (kind) => {
  describe.each(Object.keys(DOORS))('through %s', (door) => {
    const asking = Object.keys(PEOPLE).filter((who) => ALL.some((verb) => DOORS[door]({ verb, kind, who })))
    test.each(asking)('as %s', async (who) => {
      const verbs = ALL.filter((verb) => DOORS[door]({ verb, kind, who }))
      const scenes = await Promise.all(verbs.map((verb) => arrange(kind, verb, who)))
      const counts = async () => {
        await bot.settle()
        return Promise.all(scenes.map(({ as, id }) => doneBy(as.user, id)))
      }
      const before = await counts()
      await Promise.all(
        scenes.map((scene, at) => DOORS[door]({ ...scene, verb: verbs[at], kind, who })(scene.as)),
      )
      const seen = Object.fromEntries((await counts()).map((count, at) => [verbs[at], count > before[at]]))
      expect(seen).toEqual(
        Object.fromEntries(Object.keys(seen).map((verb) => [verb, MAY[kind][who].includes(verb)])),
      )
    })
  })
})
