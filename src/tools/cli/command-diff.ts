// Compares command definitions with what Discord holds. Discord adds ids and fills in defaults, so both sides
// are first reduced to what an author can set.

/** A command, an option or a choice, as JSON. */
export interface Definition {
  name: string
  type?: number
  options?: readonly Definition[]
  contexts?: readonly number[] | null
  integration_types?: readonly number[]
}

export interface CommandChange {
  kind: 'add' | 'change' | 'remove'
  /** Such as `/remind` or `"Remind me" (message menu)`. */
  label: string
  /** For a change, one line for each field that differs. */
  details: string[]
}

export interface CommandPlan {
  changes: CommandChange[]
  /** The whole list to write, since a write replaces every command. */
  body: Definition[]
}

export interface PlanOptions {
  /** The commands are one server's. */
  guild?: boolean
  /** The ways that the application can be installed. Discord refuses a command that names another. */
  installs?: number[]
  /** Leaves commands that are not wanted in place. */
  keepOthers?: boolean
}

const SLASH = 1
/** An Activity's launcher. Discord makes it, and refuses a list that leaves it out. */
const ENTRY_POINT = 4
const USER_INSTALL = 1
const PRIVATE_CHANNEL = 2
const EVERY_CONTEXT = [0, 1, 2]
const MENUS: Record<number, string> = { 2: 'user', 3: 'message' }

const FIELDS = [
  'name_localizations',
  'description',
  'description_localizations',
  'default_member_permissions',
  'nsfw',
  'contexts',
  'integration_types',
  'required',
  'autocomplete',
  'choices',
  'channel_types',
  'file_types',
  'min_value',
  'max_value',
  'min_length',
  'max_length',
]
const UNORDERED = new Set(['contexts', 'integration_types', 'channel_types'])

const typeOf = (command: Definition): number => command.type ?? SLASH
const keyOf = (command: Definition): string => `${typeOf(command)}:${command.name}`
const labelOf = (command: Definition): string =>
  typeOf(command) === SLASH ? `/${command.name}` : `"${command.name}" (${MENUS[typeOf(command)]} menu)`

export function planCommands(
  definitions: readonly Definition[],
  registered: readonly Definition[],
  options: PlanOptions = {},
): CommandPlan {
  const body = definitions.flatMap((command) => fit(command, options))
  const others = new Map(registered.map((command) => [keyOf(command), command]))
  const changes: CommandChange[] = []
  for (const command of body) {
    const before = others.get(keyOf(command))
    others.delete(keyOf(command))
    const details = before ? differences(comparable(before, command, options), command, '') : []
    if (!before) changes.push({ kind: 'add', label: labelOf(command), details })
    else if (details.length > 0) changes.push({ kind: 'change', label: labelOf(command), details })
  }
  for (const command of others.values()) {
    if (options.keepOthers || typeOf(command) === ENTRY_POINT) body.push(command)
    else changes.push({ kind: 'remove', label: labelOf(command), details: [] })
  }
  return { changes, body }
}

/** The command as this server or application can take it, or nothing when it cannot. */
function fit(command: Definition, { guild, installs }: PlanOptions): Definition[] {
  const { contexts, integration_types, ...rest } = command
  if (guild) return contexts && !contexts.includes(0) ? [] : [rest]
  if (!installs || !integration_types) return [command]
  const allowed = integration_types.filter((type) => installs.includes(type))
  const places = contexts?.filter((context) => context !== PRIVATE_CHANNEL || allowed.includes(USER_INSTALL))
  if (allowed.length === 0 || places?.length === 0) return []
  return [{ ...rest, integration_types: allowed, ...(places && { contexts: places }) }]
}

/** Drops what Discord filled in for fields that the definition leaves to it. */
function comparable(registered: Definition, wanted: Definition, { guild }: PlanOptions): Definition {
  const everywhere = EVERY_CONTEXT.every((context) => registered.contexts?.includes(context))
  return {
    ...registered,
    integration_types: wanted.integration_types && registered.integration_types,
    contexts: guild || (everywhere && !wanted.contexts) ? undefined : registered.contexts,
  }
}

function differences(before: Definition, after: Definition, path: string): string[] {
  const lines: string[] = []
  const compare = (field: string, was: unknown, now: unknown): void => {
    const [a, b] = [canonical(field, was), canonical(field, now)]
    if (a !== b) lines.push(`${path}${field}: ${a ?? 'unset'} -> ${b ?? 'unset'}`)
  }
  compare('type', typeOf(before), typeOf(after))
  for (const field of FIELDS) compare(field, Reflect.get(before, field), Reflect.get(after, field))

  const old = new Map(before.options?.map((option) => [option.name, option]))
  const names = after.options?.map((option) => option.name) ?? []
  for (const option of after.options ?? []) {
    const previous = old.get(option.name)
    if (previous) lines.push(...differences(previous, option, `${path}${option.name} > `))
    else lines.push(`${path}${option.name}: added`)
  }
  for (const name of old.keys()) if (!names.includes(name)) lines.push(`${path}${name}: removed`)
  compare(
    'order',
    [...old.keys()].filter((name) => names.includes(name)),
    names.filter((name) => old.has(name)),
  )
  return lines
}

/** One spelling for equal values. Null, false and empty all mean that the field is not set. */
function canonical(field: string, value: unknown): string | undefined {
  if (value === undefined || value === null || value === false || value === '') return undefined
  if (typeof value !== 'object') {
    return JSON.stringify(field === 'default_member_permissions' ? String(value) : value)
  }
  if (Array.isArray(value)) {
    const items = value.map((item) => canonical('', item))
    return items.length > 0 ? `[${(UNORDERED.has(field) ? items.sort() : items).join(', ')}]` : undefined
  }
  const entries = Object.entries(value).flatMap(([key, inner]) => {
    const text = canonical(key, inner)
    return text === undefined || key.endsWith('_localized') ? [] : `${key}: ${text}`
  })
  return entries.length > 0 ? `{ ${entries.sort().join(', ')} }` : undefined
}

export function describeChanges(changes: CommandChange[]): string[] {
  const signs = { add: '+', change: '~', remove: '-' }
  return changes.flatMap(({ kind, label, details }) => [
    `${signs[kind]} ${label}`,
    ...details.map((detail) => `    ${detail}`),
  ])
}
