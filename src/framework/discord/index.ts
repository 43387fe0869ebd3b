export type { Discord } from './client.ts'
export { button, linkButton, row, select, textInput } from './components.ts'
export { DiscordError, type DiscordErrorKind } from './errors.ts'
export {
  channelMention,
  escapeMarkdown,
  messageLink,
  roleMention,
  timestamp,
  truncate,
  userMention,
} from './format.ts'
export { DISCORD_LIMITS } from './limits.ts'
export type { MessageInput } from './message.ts'
export { hasPermission, missingToPost, Permission } from './permissions.ts'
export type { TextFile } from './upload.ts'
