import { atLeast, type Level } from '../../core/levels.ts'
import type { AnyCommand } from './definitions.ts'
import { isRequired, type Option, spellOut } from './options.ts'

export interface OptionDescription {
  name: string
  kind: Option['kind']
  description: string
  required: boolean
  /** The choices' names. Empty when any value will do. */
  choices: string[]
}

/** A command as plain data. */
export interface CommandDescription {
  /** A slash `command`, a `group` of them, or an entry in the Apps menu of a `user` or a `message`. */
  kind: AnyCommand['kind']
  /** With the groups above it, such as `remind add`. */
  name: string
  /** Its further names, each with the groups above it. */
  aliases: string[]
  /** The line that Discord shows beside it. */
  description: string
  /** The longer text for /help, if it has one. */
  help?: string
  /** Such as `/remind add <when> <text> [dm]`. */
  usage: string
  /** The lowest level that may use it, counting the groups above it. */
  level: Level
  /** Its options, the required ones first. */
  options: OptionDescription[]
  /** For a group, every command that can be run in it, at any depth. */
  subcommands: CommandDescription[]
}

export function describeCommand(command: AnyCommand): CommandDescription {
  return describe(command, '', 'LOW')
}

function describe(command: AnyCommand, prefix: string, floor: Level): CommandDescription {
  const name = prefix + command.name
  const level = command.level && atLeast(command.level, floor) ? command.level : floor
  const options = Object.entries((command.kind === 'command' && command.options) || {})
    .map(([optionName, option]) => ({
      name: optionName,
      kind: option.kind,
      description: option.description,
      required: isRequired(option),
      choices: option.choices?.map((choice) => spellOut(choice).name) ?? [],
    }))
    .sort((a, b) => Number(b.required) - Number(a.required))
  const children =
    command.kind === 'group' ? command.commands.map((child) => describe(child, `${name} `, level)) : []
  const isSlash = command.kind === 'command' || command.kind === 'group'
  const shape =
    command.kind === 'group'
      ? [command.commands.map((child) => child.name).join('|')]
      : options.map((option) => (option.required ? `<${option.name}>` : `[${option.name}]`))
  return {
    kind: command.kind,
    name,
    aliases: command.aliases?.map((alias) => prefix + alias) ?? [],
    description: command.description ?? `In the Apps menu of a ${command.kind}`,
    help: isSlash ? command.help : undefined,
    usage: isSlash ? [`/${name}`, ...shape].join(' ') : `Apps > ${name}`,
    level,
    options,
    subcommands: children.flatMap((child) => (child.kind === 'group' ? child.subcommands : child)),
  }
}
