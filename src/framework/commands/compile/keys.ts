import type { AnyCommand } from '../api/definitions.ts'

export const COMMAND_TYPES = { command: 1, group: 1, user: 2, message: 3 } as const

/** The key of a command in the catalog, from Discord's command type and name. */
export function commandKey(type: number, name: string): string {
  if (type === COMMAND_TYPES.user) return `user:${name}`
  return type === COMMAND_TYPES.message ? `message:${name}` : name
}

/** The names that a command claims, aliases included. */
export function commandKeys(command: AnyCommand): string[] {
  return [command.name, ...(command.aliases ?? [])].map((name) =>
    commandKey(COMMAND_TYPES[command.kind], name),
  )
}
