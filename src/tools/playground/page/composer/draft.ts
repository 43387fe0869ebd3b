// What the message box makes of the text in it. Pure, so that it is tested without a browser.
import {
  type CommandOption,
  OptionType,
  parseLine,
  type Runnable,
  runnables,
  type TypedValue,
} from '../../../simulator/interactions/command-line.ts'
import type { Action, ChatView, Choice } from '../../protocol.ts'
import { entities, withMentions } from '../entities.ts'

export interface Draft {
  text: string
  caret: number
  /** Choices by option. As in Discord, the box shows a choice's name and the bot gets its value. */
  picked: Record<string, Choice>
}

export interface Suggestion {
  label: string
  description?: string
  options?: CommandOption[]
  /** The draft once this is chosen. */
  result: Draft
}

export interface Reading {
  target?: Runnable
  values: TypedValue[]
  /** The value at the caret. */
  current?: TypedValue
  unused: CommandOption[]
}

export const draftOf = (text: string): Draft => ({ text, caret: text.length, picked: {} })

export function read({ text, caret }: Draft, { commands }: ChatView): Reading {
  const parsed = text.startsWith('/') ? parseLine(text, commands) : undefined
  if (!parsed) return { values: [], unused: [] }
  const { target, values } = parsed
  return {
    target,
    values,
    current: values.find(({ start, end }) => caret >= start && caret <= end),
    unused: target.options.filter((option) => !values.some((value) => value.option === option)),
  }
}

export function addOption(draft: Draft, option: CommandOption): Draft {
  return { ...draftOf(`${draft.text.trimEnd()} ${option.name}:`), picked: draft.picked }
}

/** Moves on to the first required option that has no value, if there is one. */
export function toRequired(draft: Draft, view: ChatView): Draft | undefined {
  const { values, unused } = read(draft, view)
  const empty = values.find(({ text, option }) => option.required && !text)
  if (empty) return { ...draft, caret: empty.start }
  const option = unused.find(({ required }) => required)
  return option && addOption(draft, option)
}

function splice(draft: Draft, start: number, end: number, text: string): Draft {
  return {
    ...draft,
    text: draft.text.slice(0, start) + text + draft.text.slice(end),
    caret: start + text.length,
  }
}

export function choose(draft: Draft, view: ChatView, value: TypedValue, choice: Choice): Suggestion {
  const name = choice.name.replaceAll('"', '”').replace(/\s+/g, ' ').trim()
  // Quotes keep a name such as "Note text: buy tea" from being read as two options.
  const filled = splice(draft, value.start, value.end, /(?:^|\s)[a-z_-]+:/i.test(name) ? `"${name}"` : name)
  const result = {
    ...filled,
    picked: { ...draft.picked, [value.option.name]: { name, value: choice.value } },
  }
  return { label: choice.name, result: toRequired(result, view) ?? result }
}

function choicesOf(option: CommandOption, view: ChatView): Choice[] {
  if (option.type === OptionType.Boolean) return ['True', 'False'].map((name) => ({ name, value: name }))
  return (
    option.choices ??
    entities(view, option.type, option.channel_types).map(({ label, value }) => ({ name: label, value }))
  )
}

function commandsMatching(text: string, view: ChatView): Suggestion[] {
  const words = text.slice(1).toLowerCase().split(/\s+/)
  const rank = (label: string): number =>
    label === text.toLowerCase() ? 0 : label.startsWith(text.toLowerCase()) ? 1 : 2
  return runnables(view.commands)
    .map(({ path, description, options }) => {
      const label = `/${path.join(' ')}`
      const result = draftOf(`${label} `)
      return { label, description, options, result: toRequired(result, view) ?? result }
    })
    .filter(({ label }) => words.every((word) => label.includes(word)))
    .sort((a, b) => rank(a.label) - rank(b.label) || a.label.localeCompare(b.label))
}

/** What can be offered without asking the bot. */
export function suggest(draft: Draft, view: ChatView): { title: string; items: Suggestion[] } {
  const { text, caret, picked } = draft
  const { target, current } = read(draft, view)
  if (text.startsWith('/') && (!target || text.length === target.path.join(' ').length + 1)) {
    return { title: 'Commands', items: commandsMatching(text, view) }
  }
  const choices = current ? choicesOf(current.option, view) : []
  if (current && choices.length > 0) {
    const settled = picked[current.option.name]?.name === current.text
    const matching = choices.filter(
      ({ name }) => !settled && name.toLowerCase().includes(current.text.toLowerCase()),
    )
    return { title: 'Options', items: matching.map((choice) => choose(draft, view, current, choice)) }
  }
  const word = /(?<=^|[\s:])[@#][^\s@#]*$/.exec(text.slice(0, caret))?.[0] ?? ''
  const type = word.startsWith('#') ? OptionType.Channel : OptionType.Mentionable
  const items = (word ? entities(view, type) : [])
    .filter(({ label }) => label.toLowerCase().startsWith(word.toLowerCase()) && label.length > word.length)
    .map(({ label }) => ({ label, result: splice(draft, caret - word.length, caret, `${label} `) }))
  return { title: type === OptionType.Channel ? 'Channels' : 'Members and roles', items }
}

function optionsOf(draft: Draft, values: TypedValue[], view: ChatView): Record<string, string> {
  return Object.fromEntries(
    values.map(({ option, text }) => {
      const picked = draft.picked[option.name]
      if (picked?.name === text) return [option.name, String(picked.value)]
      return [option.name, option.type === OptionType.String ? withMentions(text, view) : text]
    }),
  )
}

/** The question to put to the bot, while the caret is in an option that has autocomplete and no choice made. */
export function autocompletion(draft: Draft, view: ChatView): Action | undefined {
  const { target, values, current } = read(draft, view)
  if (!target || !current?.option.autocomplete || draft.picked[current.option.name]?.name === current.text)
    return undefined
  return {
    type: 'autocomplete',
    line: `/${target.path.join(' ')}`,
    options: optionsOf(draft, values, view),
    focus: current.option.name,
  }
}

export function submission(draft: Draft, view: ChatView): Action {
  if (!draft.text.startsWith('/')) return { type: 'say', text: withMentions(draft.text.trim(), view) }
  const { values } = read(draft, view)
  // An optional option that was added and left empty is dropped.
  const line = values.reduceRight(
    (text, { option, start, end, text: value }) =>
      value || text[start - 1] !== ':'
        ? text
        : text.slice(0, start - option.name.length - 1) + text.slice(end),
    draft.text,
  )
  return {
    type: 'command',
    line,
    options: optionsOf(
      draft,
      values.filter(({ text }) => text),
      view,
    ),
  }
}
