// Nothing checks types before a cog runs, and a misspelt `level` would leave a command open to everyone.

/** The fields that a definition may have, and the kind of value that each holds. */
export type Fields = Readonly<Record<string, 'list' | 'object' | 'function' | 'any'>>

const KINDS = {
  list: { name: 'a list, in [ ]', holds: Array.isArray },
  object: { name: 'an object, in { }', holds: (value) => typeof value === 'object' && !Array.isArray(value) },
  function: { name: 'a function', holds: (value) => typeof value === 'function' },
  any: { name: 'anything', holds: () => true },
} satisfies Record<Fields[string], { name: string; holds(value: unknown): boolean }>

/** Says which field is not one of `fields`, if any. */
export function strayField(definition: object, fields: Fields): string | undefined {
  const stray = Object.keys(definition).find((name) => !Object.hasOwn(fields, name))
  if (stray === undefined) return undefined
  const offered = Object.keys(fields).filter((name) => name !== 'kind' && name !== 'customId')
  return `"${stray}" is not one of its fields (${offered.join(', ')})`
}

/** Says which field holds the wrong kind of value, if any. */
export function misshapenField(definition: object, fields: Fields): string | undefined {
  for (const [name, value] of Object.entries(definition)) {
    const kind = KINDS[(Object.hasOwn(fields, name) && fields[name]) || 'any']
    if (value !== undefined && !kind.holds(value)) return `${name} must be ${kind.name}`
  }
  return undefined
}

const RULES: Fields = { level: 'any', checks: 'list', cooldown: 'object', ephemeral: 'any' }
const NAMED: Fields = {
  ...{ kind: 'any', name: 'any', description: 'any', aliases: 'list', localizations: 'object' },
  ...RULES,
  ...{ defaultPermissions: 'any', contexts: 'list', installs: 'list', nsfw: 'any' },
}
const MENU: Fields = { ...NAMED, run: 'any' }
const HANDLER: Fields = { kind: 'any', id: 'any', args: 'list', ...RULES, run: 'any', customId: 'any' }

export const DEFINITION_FIELDS = {
  command: { ...NAMED, help: 'any', options: 'object', run: 'any' },
  group: { ...NAMED, help: 'any', commands: 'list' },
  user: MENU,
  message: MENU,
  component: HANDLER,
  modal: HANDLER,
} satisfies Record<string, Fields>

export const COOLDOWN_FIELDS: Fields = { per: 'any', uses: 'any', by: 'any' }

const OPTION: Fields = { kind: 'any', description: 'any', optional: 'any', localizations: 'object' }
const VALUE: Fields = { ...OPTION, default: 'any', choices: 'list', autocomplete: 'function' }
const NUMBER: Fields = { ...VALUE, min: 'any', max: 'any' }

export const OPTION_FIELDS = {
  string: { ...VALUE, minLength: 'any', maxLength: 'any' },
  integer: NUMBER,
  number: NUMBER,
  boolean: { ...OPTION, default: 'any' },
  channel: { ...OPTION, kinds: 'list' },
  user: OPTION,
  role: OPTION,
  mentionable: OPTION,
  attachment: OPTION,
} satisfies Record<string, Fields>
