// Turns the local Discord's messages and the Worker's log into lines for a terminal.
import type { LogLine } from '../runtime/index.ts'
import { type Component, flatten, Kind, SELECTS } from '../simulator/components.ts'
import { type SimMessage, type Simulator, textOf } from '../simulator/index.ts'

const LOADING_FLAG = 1 << 7
const UNITS = [
  ['year', 31_557_600],
  ['month', 2_629_800],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

/** Replaces control characters, with which a message or a feed could drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\r\n/g, '\n').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD')
}

export function channelName(sim: Simulator, id: string): string {
  const channel = sim.world.channels.find((candidate) => candidate.id === id)
  if (channel?.type === 1) return `DM ${personName(sim, channel.recipients?.[0] ?? '')}`
  return `#${channel?.name ?? 'deleted-channel'}`
}

export function renderMessage(
  sim: Simulator,
  message: SimMessage,
  change: 'create' | 'update' | 'delete',
): string {
  const notes = [
    ...(message.visibleTo ? [`only ${personName(sim, message.visibleTo)} sees this`] : []),
    ...(change === 'update' && message.edited_timestamp ? ['edited'] : []),
  ]
  const heading = `${channelName(sim, message.channel_id)} ${personName(sim, message.author.id)}`
  if (change === 'delete') return `${heading}: (message deleted)`
  if ((message.flags ?? 0) & LOADING_FLAG) return `${heading} is thinking...`
  const body = [
    withoutEscapes(withNames(sim, textOf(message))),
    ...message.attachments.map(({ filename }) => `(file: ${filename})`),
    flatten(message.components).flatMap(renderControl).join(' '),
  ]
  const text = body.filter(Boolean).join('\n').replaceAll('\n', '\n  ')
  return `${heading}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}: ${text}`
}

/** Whether a log line is shown without `--verbose`. */
export function isNotable({ event, level, message }: LogLine): boolean {
  // workerd marks the notes on its own routine work, such as rerunning an alarm after a kill.
  if (event === 'console') return !String(message).startsWith('NOSENTRY')
  // How the cogs loaded has been printed already, by the build.
  return level !== 'info' && !event.startsWith('cog.load')
}

export function renderLog({ level, event, ...fields }: LogLine): string {
  if (event === 'console') return String(fields.message)
  if (event === 'warning' && fields.reason) {
    const where = fields.jobType ?? fields.name
    return `warning${where ? ` in ${where}` : ''}: ${fields.reason} (${fields.code})`
  }
  const { stack, ...rest } = fields
  const details = Object.entries(rest).map(
    ([name, value]) =>
      `${name}=${typeof value === 'string' && !/\s/.test(value) ? value : JSON.stringify(value)}`,
  )
  return [level, event, ...details].join(' ') + (stack ? `\n  ${stack}` : '')
}

/** How `.press` names a button. */
export function buttonName(button: Component): string {
  return button.label ?? button.emoji?.name ?? button.custom_id ?? ''
}

function renderControl(control: Component): string[] {
  const off = control.disabled ? ' (off)' : ''
  if (control.type === Kind.Button)
    return [`[${buttonName(control)}${control.url ? `: ${control.url}` : off}]`]
  if (!SELECTS.includes(control.type)) return []
  const choices = control.options?.map(({ label }) => label).join(' | ')
  return [`<${control.placeholder ?? 'Choose'}${choices ? `: ${choices}` : ''}${off}>`]
}

function personName(sim: Simulator, id: string): string {
  return sim.world.users.find((user) => user.id === id)?.displayName ?? 'unknown-user'
}

/** Shows mentions and timestamps as Discord's client would. */
function withNames(sim: Simulator, text: string): string {
  const roles = sim.world.guilds.flatMap((guild) => guild.roles)
  return text
    .replace(/<@!?(\d+)>/g, (_, id: string) => `@${personName(sim, id)}`)
    .replace(
      /<@&(\d+)>/g,
      (_, id: string) => `@${roles.find((role) => role.id === id)?.name ?? 'unknown-role'}`,
    )
    .replace(/<#(\d+)>/g, (_, id: string) => channelName(sim, id))
    .replace(/<t:(-?\d{1,12})(?::(\w))?>/g, (_, seconds: string, style?: string) =>
      style === 'R'
        ? relativeTime(Number(seconds) - sim.now() / 1000)
        : new Date(Number(seconds) * 1000).toLocaleString(),
    )
}

/** Drops the backslashes that keep text from being read as Markdown. In code they are shown, as Discord does. */
function withoutEscapes(text: string): string {
  return text.replace(/\\([!-/:-@[-`{-~])|(`+)[^`]+\2/g, (whole, escaped?: string) => escaped ?? whole)
}

function relativeTime(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? ['second', 1]
  return new Intl.RelativeTimeFormat('en').format(Math.round(seconds / size), unit)
}
