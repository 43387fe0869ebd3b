import type { APIMessage } from 'discord-api-types/v10'
import type { Level } from '../../core/levels.ts'
import type { Duration } from '../../time/index.ts'
import type { BaseContext, CommandContext, ComponentContext, ModalContext } from './context.ts'
import { joinCustomId } from './custom-id.ts'
import type { ChosenUser, Localizations, Options, OptionValues } from './options.ts'

/** Only `true` lets the person through. A string is the reason that they are given. */
export type Check = (ctx: BaseContext) => boolean | string | Promise<boolean | string>

/**
 * A limit on how often a command or component is used.
 *
 * @example
 * cooldown: { per: '1m', uses: 3, by: 'channel' }
 */
export interface Cooldown {
  /** The window, such as `'30s'`. */
  per: Duration
  /** Uses allowed in each window. Default 1. */
  uses?: number
  /** Who shares the count. Default `user`. */
  by?: 'user' | 'channel' | 'scope'
}

/** Who may use a command or component, and who sees its replies. A group's rules also bind what is in it. */
export interface Rules {
  /** The lowest level that may use it. */
  level?: Level
  /** Each must return `true`, or the person is refused. */
  checks?: readonly Check[]
  /** How often it may be used. */
  cooldown?: Cooldown
  /** Whether `ctx.reply` shows only to the person. */
  ephemeral?: boolean
}

/** Where a command can be used: in a server, in a DM with the bot, or in other DMs and group DMs. */
export type Place = 'guild' | 'bot-dm' | 'private'

/** How Discord offers a command. Only a top-level command or group may set these. */
export interface Listing {
  /** Discord shows it only to members with these permissions. A server can override that, so set `level` too. */
  defaultPermissions?: bigint
  contexts?: readonly Place[]
  /** Whether it comes with the app's install to a server, to a user, or both. Default `['guild']`. */
  installs?: readonly ('guild' | 'user')[]
  nsfw?: boolean
}

interface Named extends Rules, Listing {
  name: string
  /** Further names. Discord lists each as a command of its own. */
  aliases?: readonly string[]
  localizations?: Localizations
}

interface Described extends Named {
  description: string
  /** A longer text, for /help. */
  help?: string
}

// Each `run` may be async. It is typed `void` so that a handler can mention its own constant.

export interface SlashCommand extends Described {
  kind: 'command'
  options?: Options
  run(ctx: CommandContext, options: Record<string, unknown>): void
}

export interface CommandGroup extends Described {
  kind: 'group'
  commands: readonly (SlashCommand | CommandGroup)[]
}

export interface MenuCommand<Target = unknown> extends Named {
  kind: 'user' | 'message'
  /** For /help. Discord shows none. */
  description?: string
  run(ctx: CommandContext, target: Target): void
}

/** What `command`, `group`, `userCommand` and `messageCommand` make, for a cog's `commands`. */
export type AnyCommand = SlashCommand | CommandGroup | MenuCommand

/**
 * A slash command, or a subcommand when it is listed in a `group`.
 *
 * @example
 * const echo = command({
 *   name: 'echo',
 *   description: 'Say it back',
 *   options: { text: option.string('What to say') },
 *   run: (ctx, { text }) => ctx.reply(text),
 * })
 */
export function command<O extends Options = Record<never, never>>(
  definition: Described & { options?: O; run(ctx: CommandContext, options: OptionValues<O>): void },
): SlashCommand {
  return { ...definition, kind: 'command' } as SlashCommand
}

/** A command made of subcommands. A top-level group may hold groups too. */
export function group(definition: Omit<CommandGroup, 'kind'>): CommandGroup {
  return { ...definition, kind: 'group' }
}

/** An entry in the Apps menu of a user. */
export function userCommand(definition: Omit<MenuCommand<ChosenUser>, 'kind'>): MenuCommand {
  return { ...definition, kind: 'user' }
}

/** An entry in the Apps menu of a message. */
export function messageCommand(definition: Omit<MenuCommand<APIMessage>, 'kind'>): MenuCommand {
  return { ...definition, kind: 'message' }
}

interface HandlerDefinition<Context, Arg extends string> extends Rules {
  /** Unique among all cogs: letters, digits, `.`, `_` and `-`. Messages keep it, so do not rename it. */
  id: string
  /** The names of the values that its custom id carries. */
  args?: readonly Arg[]
  run(ctx: Context, args: Record<Arg, string>): void
}

/** What answers a button, a select or a modal. List it under a cog's `components`. */
export interface ComponentHandler extends Rules {
  /** `component` answers a button or a select, and `modal` a submitted form. */
  kind: 'component' | 'modal'
  /** The start of every `custom_id` that leads here. It is unique among all cogs. */
  id: string
  /** The names of the values that its custom id carries. */
  args?: readonly string[]
  /** Answers the person. It may be async. */
  run(ctx: ComponentContext | ModalContext, args: Record<string, string>): void
}

export interface AddressableHandler<Arg extends string> extends ComponentHandler {
  /** The `custom_id` that leads here with these values. It throws past Discord's 100 characters. */
  customId(...values: [Arg] extends [never] ? [] : [values: Record<Arg, string | number>]): string
}

function handler<Arg extends string>(
  kind: ComponentHandler['kind'],
  definition: HandlerDefinition<never, Arg>,
): AddressableHandler<Arg> {
  const { id, args = [] } = definition
  const customId = (values?: Record<Arg, string | number>): string =>
    joinCustomId(
      id,
      args.map((name) => String(values?.[name] ?? '')),
    )
  return { ...definition, kind, customId } as AddressableHandler<Arg>
}

/**
 * Answers a button or a select.
 *
 * @example
 * const vote = component({ id: 'poll.vote', args: ['answer'], run: (ctx, { answer }) => ctx.update(answer) })
 * button(vote.customId({ answer: 'yes' }), 'Yes')
 */
export function component<const Arg extends string = never>(
  definition: HandlerDefinition<ComponentContext, Arg>,
): AddressableHandler<Arg> {
  return handler('component', definition)
}

/** Answers a submitted modal. Open one with `ctx.modal({ custom_id: it.customId(), title, components })`. */
export function modal<const Arg extends string = never>(
  definition: HandlerDefinition<ModalContext, Arg>,
): AddressableHandler<Arg> {
  return handler('modal', definition)
}

/** A handler threw, or the person was refused. */
export interface Failure {
  /** What was thrown. */
  error: unknown
  /** Whether it is a UserError, whose message is written for the person. */
  expected: boolean
  /** It matches one log line. */
  reference: string
  /** The cog whose handler failed. */
  cog: string | undefined
}

/** A cog's `onError`. The failing cog's own goes first, then the others in load order, until one replies. */
export type ErrorHandler = (ctx: CommandContext, failure: Failure) => unknown
