import { OptionType } from '../../simulator/interactions/command-line.ts'
import type { ChatView, Named } from '../protocol.ts'

export interface Entity {
  label: string
  value: string
  /** How a message refers to it. */
  markup: string
}

/** The people, roles or channels that an option of this type can name. */
export function entities(view: ChatView, type: number | undefined, channelTypes?: number[]): Entity[] {
  const list = (items: Named[], sign: string, prefix = sign): Entity[] =>
    items.map(({ id, name }) => ({
      label: sign + name,
      value: id,
      markup: id === view.channel.guildId ? '@everyone' : `<${prefix}${id}>`,
    }))
  const channels = view.channels.filter(
    (channel) =>
      channel.guildId &&
      channel.guildId === view.channel.guildId &&
      (channelTypes?.includes(channel.type) ?? true),
  )
  return [
    ...(type === OptionType.User || type === OptionType.Mentionable ? list(view.people, '@') : []),
    ...(type === OptionType.Role || type === OptionType.Mentionable ? list(view.roles, '@', '@&') : []),
    ...(type === OptionType.Channel ? list(channels, '#') : []),
  ]
}

/** Turns `@Mia` and `#general` into mentions, as Discord's message box does. */
export function withMentions(text: string, view: ChatView): string {
  const known = [...entities(view, OptionType.Mentionable), ...entities(view, OptionType.Channel)]
  return text.replace(
    /(?<!\S)[@#][-\p{L}\p{N}_]+/gu,
    (word) => known.find(({ label }) => label.toLowerCase() === word.toLowerCase())?.markup ?? word,
  )
}
