export type { DiscordApi } from './api.ts'
export type { RequestOptions } from './call.ts'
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
export type { MessageInput, ModalInput } from './message.ts'
export { hasPermission, missingToPost, Permission } from './permissions.ts'
export type { FileInput, TextFile } from './upload.ts'
