// What /help says about cogs and commands.
import type { CogInfo, CommandDescription, Level } from 'cogwork'

/** Something that /help can describe: a cog by its name, or a command by `/name`. */
export interface Topic {
  title: string
  summary: string
  /** What may be typed for it, in lower case. */
  names: string[]
  lines(): string[]
}

const WHO: Partial<Record<Level, string>> = {
  HIGH: 'moderators',
  HIGHEST: 'server managers',
  SYSTEM: "the bot's owner",
}

const isSlash = ({ kind }: CommandDescription): boolean => kind === 'command' || kind === 'group'
const titleOf = (command: CommandDescription): string =>
  isSlash(command) ? `/${command.name}` : command.name
const code = (text: string): string => `\`${text}\``

function marks({ hidden, status }: CogInfo): string {
  return `${hidden ? ' (hidden)' : ''}${status === 'unloaded' ? ' (switched off here)' : ''}`
}

function summaryLine(command: CommandDescription): string {
  const who = WHO[command.level]
  return `${code(command.usage)} ${command.description}${who ? ` (for ${who})` : ''}`
}

function commandLines(command: CommandDescription): string[] {
  const aliases = command.aliases.map((name) => code(titleOf({ ...command, name })))
  const options = command.options.map(({ name, description, required, choices }) => {
    const offered = choices.length > 0 ? `. One of: ${choices.join(', ')}` : ''
    return `- ${code(name)}${required ? '' : ' (optional)'}: ${description}${offered}`
  })
  return [
    summaryLine(command),
    ...(aliases.length > 0 ? [`Also ${aliases.join(', ')}`] : []),
    ...(command.help ? [command.help] : []),
    ...options,
    ...command.subcommands.map((subcommand) => `- ${summaryLine(subcommand)}`),
  ]
}

export function overview(cogs: CogInfo[]): { title: string; lines: string[] } {
  const lines = cogs.map((cog) => {
    const commands = cog.commands.map((command) => code(titleOf(command)))
    return [`**${cog.name}**${marks(cog)}: ${cog.description}`, ...commands].join(' ')
  })
  return { title: 'Help', lines: ['Use `/help topic:` for more on a cog or a command.', '', ...lines] }
}

/** Cogs first, so that a bare name means the cog, whose page covers its commands too. */
export function topicsOf(cogs: CogInfo[]): Topic[] {
  const ofCogs = cogs.map((cog) => ({
    title: cog.name,
    summary: cog.description,
    names: [cog.name],
    lines: () => [
      cog.description + marks(cog),
      ...cog.commands.flatMap((command) => ['', ...commandLines(command)]),
    ],
  }))
  const ofCommands = cogs.flatMap((cog) =>
    cog.commands.flatMap((top) =>
      [top, ...top.subcommands].map((command) => {
        const aliases =
          command === top ? [] : top.aliases.map((name) => name + command.name.slice(top.name.length))
        const names = [command.name, ...command.aliases, ...aliases].map((name) => name.toLowerCase())
        return {
          title: titleOf(command),
          summary: command.description,
          names: names.flatMap((name) => [name, `/${name}`]),
          lines: () => [...commandLines(command), '', `From the ${cog.name} cog${marks(cog)}.`],
        }
      }),
    ),
  )
  return [...ofCogs, ...ofCommands]
}
