// Reads typed words against a command's definition, and holds them to the rules that Discord's own form would.
import { UserError } from '../../core/errors.ts'
import { escapeMarkdown, truncate } from '../../discord/format.ts'
import { OPTION_TYPES } from '../api/options.ts'
import { isUnclosed, shift, splitWords, type Word } from './words.ts'

/** A command, subcommand or option, as it is registered with Discord. */
export interface Definition {
  name: string
  type?: number
  required?: boolean
  options?: Definition[]
  choices?: { name: string; value: string | number }[]
  min_value?: number
  max_value?: number
  min_length?: number
  max_length?: number
  channel_types?: number[]
}

export interface Argument {
  option: Definition
  value: string | number | boolean
}

export interface TypedCall {
  /** The group and subcommand, where there are any. */
  path: Definition[]
  args: Argument[]
}

/** How each kind of option is mentioned. The id alone works too. */
const MENTIONS: Readonly<Record<number, [pattern: RegExp, expected: string]>> = {
  [OPTION_TYPES.user]: [/^<@!?(\d{1,20})>$/, 'an @member'],
  [OPTION_TYPES.channel]: [/^<#(\d{1,20})>$/, 'a #channel'],
  [OPTION_TYPES.role]: [/^<@&(\d{1,20})>$/, 'a @role'],
  [OPTION_TYPES.mentionable]: [/^<@[!&]?(\d{1,20})>$/, 'an @member or a @role'],
}

const quote = (text: string): string => `"${escapeMarkdown(truncate(text, 50))}"`
const refusal = (message: string): UserError => new UserError(message, { code: 'bad-arguments' })

/** Reads what follows a command's name. A UserError gives the cause and the usage, which starts with `typedName`. */
export function readCall(
  command: Definition,
  typedName: string,
  text: string,
  attachmentIds: string[] = [],
): TypedCall {
  const path: Definition[] = []
  let options = command.options ?? []
  let rest = text
  let usage = typedName
  while (options.some(({ type }) => type === OPTION_TYPES.subcommand || type === OPTION_TYPES.group)) {
    const [word, after] = shift(rest)
    const chosen = options.find(({ name }) => name === word)
    if (!chosen) {
      const cause = word ? `There is no subcommand ${quote(word)}.` : 'Name a subcommand.'
      throw refusal(`${cause}\nUsage: \`${usage} ${options.map(({ name }) => name).join('|')}\``)
    }
    path.push(chosen)
    usage += ` ${chosen.name}`
    options = chosen.options ?? []
    rest = after
  }
  try {
    return { path, args: readArguments(options, rest, attachmentIds) }
  } catch (error) {
    if (!(error instanceof UserError)) throw error
    const shape = options.map(({ name, required }) => (required ? `<${name}>` : `[${name}:…]`))
    throw refusal(`${error.message}\nUsage: \`${[usage, ...shape].join(' ')}\``)
  }
}

function readArguments(options: Definition[], text: string, attachmentIds: string[]): Argument[] {
  const typed = options.filter(({ type }) => type !== OPTION_TYPES.attachment)
  const words = splitWords(
    text,
    typed.map(({ name }) => name),
  )
  const open = typed.filter(({ name }) => !words.some(({ label }) => label === name))
  const values = new Map<Definition, Argument['value']>()

  for (let word = words.shift(); word; word = words.shift()) {
    const { label } = word
    const option = label ? typed.find(({ name }) => name === label) : open.shift()
    if (!option)
      throw refusal(`${quote(word.text)} is one value too many. Put quotes round a value with spaces.`)
    if (values.has(option))
      throw refusal(
        `\`${option.name}\` is given twice. Put quotes round text that has \`${option.name}:\` in it.`,
      )
    if (isUnclosed(word, text)) throw refusal(`The quote that opens \`${option.name}\` is never closed.`)
    let value = word.text
    if (takesTheRest(option, word, open, words[0])) {
      const stop = words.findIndex((next) => next.label)
      const last = words.splice(0, stop < 0 ? words.length : stop).at(-1)
      value = text.slice(word.start, (last ?? word).end)
    }
    values.set(option, convert(option, value))
  }

  const files = [...attachmentIds]
  return options.flatMap((option) => {
    const isFile = option.type === OPTION_TYPES.attachment
    const value = isFile ? files.shift() : values.get(option)
    if (value !== undefined) return { option, value }
    if (!option.required) return []
    throw refusal(isFile ? `Attach a file for \`${option.name}\`.` : `\`${option.name}\` is missing.`)
  })
}

/** Whether unquoted text runs on to the next `name:`. It does when named, when it is the last required option, or the last of all. */
function takesTheRest(option: Definition, word: Word, open: Definition[], next: Word | undefined): boolean {
  if (option.type !== OPTION_TYPES.string || word.quoted) return false
  if (word.label || open.length === 0) return true
  if (option.choices?.length || !option.required || open[0]?.required) return false
  // A link and then a channel, say, are two values and no sentence.
  const mention = MENTIONS[open[0]?.type ?? 0]?.[0]
  return !(/^<?https?:\/\//i.test(word.text) && next && mention?.test(next.text))
}

function convert(option: Definition, text: string): Argument['value'] {
  const mustBe = (expected: string): never => {
    throw refusal(`\`${option.name}\` must be ${expected}, not ${quote(text)}.`)
  }
  const within = (value: number, min = -Infinity, max = Infinity, unit = ''): void => {
    if (value < min) mustBe(`at least ${min}${unit}`)
    if (value > max) mustBe(`at most ${max}${unit}`)
  }
  if (!text.trim()) throw refusal(`\`${option.name}\` has no value.`)
  const { type, choices } = option
  if (choices?.length) {
    const same = (other: string | number): boolean => String(other).toLowerCase() === text.toLowerCase()
    const choice =
      choices.find(({ value }) => String(value) === text) ??
      choices.find(({ name, value }) => same(value) || same(name))
    return choice?.value ?? mustBe(`one of ${truncate(choices.map(({ name }) => name).join(', '), 1000)}`)
  }
  if (type === OPTION_TYPES.integer || type === OPTION_TYPES.number) {
    const whole = type === OPTION_TYPES.integer
    const value = (whole ? /^[+-]?\d+$/ : /^[+-]?(\d+(\.\d*)?|\.\d+)$/).test(text) ? Number(text) : Number.NaN
    if (Number.isNaN(value)) mustBe(whole ? 'a whole number' : 'a number')
    within(value, option.min_value ?? Number.MIN_SAFE_INTEGER, option.max_value ?? Number.MAX_SAFE_INTEGER)
    return value
  }
  if (type === OPTION_TYPES.boolean) {
    if (/^(true|yes|y|on|1)$/i.test(text)) return true
    return /^(false|no|n|off|0)$/i.test(text) ? false : mustBe('yes or no')
  }
  const mention = MENTIONS[type ?? 0]
  if (mention) return /^\d{1,20}$/.test(text) ? text : (mention[0].exec(text)?.[1] ?? mustBe(mention[1]))
  within([...text].length, option.min_length, option.max_length, ' characters long')
  // People wrap a link in angle brackets to keep Discord from previewing it.
  return text.replace(/^<(https?:\/\/\S+)>$/i, '$1')
}
