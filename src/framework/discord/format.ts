/** Cuts text to at most `max` UTF-16 units, ending in an ellipsis. It never splits a surrogate pair. */
export function truncate(text: string, max: number): string {
  if (text.length <= max) return text
  return max < 1 ? '' : `${text.slice(0, max - 1).replace(/[\ud800-\udbff]$/, '')}…`
}

/** Makes text show as typed: no formatting, masked links, mentions or timestamps. It can double the length. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\*_~`|[\]<]/g, '\\$&')
    .replace(/^([ \t]*)([#>-])/gm, '$1\\$2')
    .replace(/^([ \t]*\d+)\.(?= )/gm, '$1\\.')
}

/** A time that each reader sees in their own zone: `t` time, `d` date, `f` both (capitals are longer), `R` relative. */
export function timestamp(time: Date | number, style: 't' | 'T' | 'd' | 'D' | 'f' | 'F' | 'R' = 'f'): string {
  return `<t:${Math.floor(Number(time) / 1000)}:${style}>`
}

/** Shows a user's name. It pings only if `allowed_mentions` lists them. */
export const userMention = (userId: string): string => `<@${userId}>`

/** Shows a role's name. It pings only if `allowed_mentions` lists it. */
export const roleMention = (roleId: string): string => `<@&${roleId}>`

/** Shows a link to a channel. */
export const channelMention = (channelId: string): string => `<#${channelId}>`

/** The address of a message. Leave `guildId` undefined for a DM. */
export function messageLink(guildId: string | undefined, channelId: string, messageId: string): string {
  return `https://discord.com/channels/${guildId ?? '@me'}/${channelId}/${messageId}`
}
