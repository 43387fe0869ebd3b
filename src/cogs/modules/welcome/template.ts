import { escapeMarkdown, truncate, UserError, userMention } from 'cogwork'

export const DEFAULT_TEXT = 'Welcome to {server}, {members}!'

const PLACEHOLDER = /\{\s*(\w+)\s*\}/g
const KNOWN = ['members', 'server']

const placeholdersIn = (text: string): string[] =>
  Array.from(text.matchAll(PLACEHOLDER), ([, name = '']) => name.toLowerCase())

export const namesServer = (text: string): boolean => placeholdersIn(text).includes('server')

/** The text as it is stored, or a UserError. A slash command's option has no line breaks, so `\n` makes one. */
export function readTemplate(typed: string, maxChars: number): string {
  const text = typed.replaceAll('\\n', '\n').trim()
  if (text.length > maxChars) {
    throw new UserError(`The text has ${text.length} characters, and the limit is ${maxChars}.`)
  }
  const names = placeholdersIn(text)
  const unknown = names.find((name) => !KNOWN.includes(name))
  if (unknown) {
    const quoted = escapeMarkdown(truncate(unknown, 40))
    throw new UserError(`There is no placeholder {${quoted}}. Use {members} and {server}.`)
  }
  const twice = names.find((name, index) => names.indexOf(name) !== index)
  if (twice) throw new UserError(`Use {${twice}} only once, so that a large wave fits one message.`)
  if (!names.includes('members')) {
    throw new UserError(`Put {members} where the newcomers should be named, as in "${DEFAULT_TEXT}".`)
  }
  return text
}

export function fillTemplate(text: string, userIds: readonly string[], serverName: string): string {
  const mentions = userIds.map(userMention)
  const members = [mentions.slice(0, -1).join(', '), mentions.at(-1)].filter(Boolean).join(' and ')
  return text.replace(PLACEHOLDER, (_, name: string) =>
    name.toLowerCase() === 'server' ? escapeMarkdown(serverName) : members,
  )
}
