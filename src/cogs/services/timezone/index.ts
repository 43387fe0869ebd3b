import {
  type BaseContext,
  type Bot,
  type Choice,
  command,
  escapeMarkdown,
  group,
  option,
  setting,
  timezones,
  truncate,
  UserError,
  type ZoneChoice,
} from 'cogwork'
import { findZone, formatInstant, searchZones } from 'cogwork/time'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'timezone',
    description: 'Remembers the time zone of each member and server',
    commands: [timezone],
    provides: [timezones.provide({ zoneOf })],
  })
}

const MEMBER_ZONE = setting<string>('timezone.member')
const SERVER_ZONE = setting<string>('timezone.server')
const UNSET = /^(?:none|off|clear|reset|unset)$/i
const UNCHANGED = 'Reminders and announcements that are already set keep their zone.'

function storedZones(ctx: BaseContext): Promise<[member?: string, server?: string]> {
  const inServer = ctx.scope.startsWith('guild:')
  return Promise.all([
    ctx.userSettings.get(MEMBER_ZONE),
    inServer ? ctx.settings.get(SERVER_ZONE) : undefined,
  ])
}

async function zoneOf(ctx: BaseContext): Promise<ZoneChoice> {
  const [member, server] = await storedZones(ctx)
  if (member) return { zone: member, source: 'member' }
  return server ? { zone: server, source: 'server' } : { zone: 'UTC', source: 'default' }
}

function suggestZones(_: unknown, typed: string): Choice[] {
  const now = Date.now()
  // Each zone's clock costs a formatter, which is slow to make, so only the best few show theirs.
  return searchZones(typed).map((zone, rank) => ({
    name: typed && rank < 5 ? `${zone} (now ${formatInstant(now, zone).slice(-5)})` : zone,
    value: zone,
  }))
}

/** Null asks for the setting to be removed. */
function readZone(typed: string): string | null {
  // Discord sends a suggestion's name in place of its value if the option is edited after choosing.
  const text = typed.replace(/ \(now [\d:]+\)\s*$/, '')
  if (UNSET.test(text.trim())) return null
  const zone = findZone(text)
  if (zone) return zone
  const near = searchZones(text.split(',')[0] || text, 4).map((name) => `\`${name}\``)
  const advice =
    near.length > 0
      ? `Did you mean ${near.join(' or ')}?`
      : 'Try a large city near you, or a name such as `Europe/Berlin`.'
  throw new UserError(`"${escapeMarkdown(truncate(text, 60))}" is not a time zone that I know. ${advice}`)
}

function describeZone(zone: string): string {
  const fixed = /^[+-]/.test(zone) ? ' This offset does not follow summer time; a city does.' : ''
  return `\`${zone}\`, where it is now ${formatInstant(Date.now(), zone)}.${fixed}`
}

const zoneOption = option.string('A city or zone, such as Berlin or America/Chicago. "none" removes it', {
  maxLength: 100,
  autocomplete: suggestZones,
})

const set = command({
  name: 'set',
  description: 'Set your own time zone, for every server',
  options: { zone: zoneOption },
  async run(ctx, options) {
    const zone = readZone(options.zone)
    await (zone ? ctx.userSettings.set(MEMBER_ZONE, zone) : ctx.userSettings.delete(MEMBER_ZONE))
    await ctx.reply(
      `${zone ? `Your time zone is ${describeZone(zone)}` : 'Your time zone is removed.'}\n${UNCHANGED}`,
    )
  },
})

const show = command({
  name: 'show',
  description: 'Show the time zone that your times are read in',
  async run(ctx) {
    const [member, server] = await storedZones(ctx)
    const own = member
      ? `Your time zone is ${describeZone(member)}`
      : `You have no time zone, so ${server ? "the server's" : 'UTC'} is used. Set yours with \`/timezone set\`.`
    await ctx.reply(server ? `${own}\nThis server's is ${describeZone(server)}` : own)
  },
})

const server = command({
  name: 'server',
  description: 'Set the time zone for members who have not set their own',
  level: 'HIGH',
  checks: [(ctx) => ctx.scope.startsWith('guild:') || 'That works only in a server that the bot is in.'],
  options: { zone: zoneOption },
  async run(ctx, options) {
    const zone = readZone(options.zone)
    await (zone ? ctx.settings.set(SERVER_ZONE, zone) : ctx.settings.delete(SERVER_ZONE))
    const result = zone ? `is ${describeZone(zone)} A member's own zone comes first.` : 'is removed.'
    await ctx.reply(`This server's time zone ${result}\n${UNCHANGED}`)
  },
})

const timezone = group({
  name: 'timezone',
  description: 'Choose the zone that times are read in',
  ephemeral: true,
  installs: ['guild', 'user'],
  contexts: ['guild', 'bot-dm', 'private'],
  commands: [set, show, server],
})
