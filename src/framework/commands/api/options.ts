import type {
  APIAttachment,
  APIInteractionDataResolvedChannel,
  APIInteractionDataResolvedGuildMember,
  APIRole,
  APIUser,
} from 'discord-api-types/v10'
import type { CHANNEL_KINDS } from '../../discord/channel-kinds.ts'
import type { AutocompleteContext } from './context.ts'

/** Discord's numbers for the kinds of option. */
export const OPTION_TYPES = {
  subcommand: 1,
  group: 2,
  string: 3,
  integer: 4,
  boolean: 5,
  user: 6,
  channel: 7,
  role: 8,
  mentionable: 9,
  number: 10,
  attachment: 11,
} as const

/** A name and description for each of Discord's locales, such as `{ de: { name: 'würfeln' } }`. */
export type Localizations = Readonly<Record<string, { name?: string; description?: string }>>

/** A value on offer. A bare value is also its own label. */
export type Choice<T extends string | number = string> =
  T | { name: string; value: T; localizations?: Localizations }

/** Suggests values for what has been typed so far. People may still send one that was not suggested. */
export type Autocomplete<T extends string | number = string> = (
  ctx: AutocompleteContext,
  typed: string,
) => readonly Choice<T>[] | Promise<readonly Choice<T>[]>

/** A user, with their membership when they are in this server. */
export type ChosenUser = APIUser & { member?: APIInteractionDataResolvedGuildMember }

/** A channel. `permissions` are the caller's there, and `app_permissions` the bot's. */
export type ChosenChannel = APIInteractionDataResolvedChannel & { app_permissions?: string }

/** A user or a role. */
export type ChosenMentionable =
  { id: string; user: ChosenUser; role?: undefined } | { id: string; role: APIRole; user?: undefined }

interface Settings<Optional extends boolean> {
  /** It may be left out, and is then `undefined`. */
  optional?: Optional
  /** Its name and description in other languages. */
  localizations?: Localizations
}

interface ValueSettings<T extends string | number, Optional extends boolean> extends Settings<Optional> {
  /** The only values allowed: at most 25. */
  choices?: readonly Choice<T>[]
  /** It may be left out, and then has this value. */
  default?: NoInfer<T>
}

interface StringSettings<T extends string, Optional extends boolean> extends ValueSettings<T, Optional> {
  minLength?: number
  maxLength?: number
  autocomplete?: Autocomplete
}

interface NumberSettings<T extends number, Optional extends boolean> extends ValueSettings<T, Optional> {
  min?: number
  max?: number
  autocomplete?: Autocomplete<number>
}

/** One option of a command. `T` is what `run` receives. */
export interface Option<T = unknown> extends Settings<boolean> {
  /** What sort of value Discord asks for. */
  readonly kind: Exclude<keyof typeof OPTION_TYPES, 'subcommand' | 'group'>
  /** The line that Discord shows beside it. */
  readonly description: string
  /** Its value when it is left out. */
  readonly default?: unknown
  /** The only values allowed. */
  readonly choices?: readonly Choice<string | number>[]
  /** Suggests values as the person types. */
  readonly autocomplete?: Autocomplete<string | number>
  /** The lowest number allowed. */
  readonly min?: number
  /** The highest number allowed. */
  readonly max?: number
  /** The fewest characters allowed. */
  readonly minLength?: number
  /** The most characters allowed. */
  readonly maxLength?: number
  /** The kinds of channel that may be chosen. */
  readonly kinds?: readonly (keyof typeof CHANNEL_KINDS)[]
  /** Never set: it only carries the type. */
  readonly value?: [T]
}

export type Options = Readonly<Record<string, Option>>

/** What `run` receives for these options. */
export type OptionValues<O extends Options> = {
  -readonly [Name in keyof O]: O[Name] extends Option<infer T> ? T : never
}

type Given<T, Optional extends boolean> = NoInfer<Option<Optional extends true ? T | undefined : T>>

function define<T>(kind: Option['kind'], description: string, settings: Partial<Option> = {}): Option<T> {
  return { ...settings, kind, description } as Option<T>
}

const plain =
  <T, Extra = unknown>(kind: Option['kind']) =>
  <Optional extends boolean = false>(
    description: string,
    settings?: Settings<Optional> & Extra,
  ): Given<T, Optional> =>
    define(kind, description, settings)

const numeric =
  (kind: 'integer' | 'number') =>
  <const T extends number = number, Optional extends boolean = false>(
    description: string,
    settings?: NumberSettings<T, Optional>,
  ): Given<T, Optional> =>
    define(kind, description, settings)

/**
 * The kinds of option. Each is required unless it is `optional` or has a `default`.
 *
 * @example
 * options: { sides: option.integer('How many sides', { min: 2, default: 6 }) }
 */
export const option = {
  /** Text. With `choices`, `run` receives one of them, typed as such. */
  string: <const T extends string = string, Optional extends boolean = false>(
    description: string,
    settings?: StringSettings<T, Optional>,
  ): Given<T, Optional> => define('string', description, settings),
  /** A whole number. */
  integer: numeric('integer'),
  /** A number, which may have a fraction. */
  number: numeric('number'),
  /** True or false. */
  boolean: plain<boolean, { default?: boolean }>('boolean'),
  /** A user, with their membership when they are in this server. */
  user: plain<ChosenUser>('user'),
  /** A channel. `kinds` limits which may be chosen. */
  channel: plain<ChosenChannel, Pick<Option, 'kinds'>>('channel'),
  /** A role of this server. */
  role: plain<APIRole>('role'),
  /** A user or a role. */
  mentionable: plain<ChosenMentionable>('mentionable'),
  /** An uploaded file. Discord gives its address, not its content. */
  attachment: plain<APIAttachment>('attachment'),
}

export const isRequired = (definition: Option): boolean =>
  !definition.optional && definition.default === undefined

export function spellOut<T extends string | number>(choice: Choice<T>): Exclude<Choice<T>, T> {
  return (typeof choice === 'object' ? choice : { name: String(choice), value: choice }) as Exclude<
    Choice<T>,
    T
  >
}
