export type { CogInfo, Cogs } from './cogs.ts'
export type {
  AutocompleteContext,
  BaseContext,
  CommandContext,
  ComponentContext,
  ModalContext,
} from './context.ts'
export {
  type AnyCommand,
  type Check,
  type ComponentHandler,
  type Cooldown,
  command,
  component,
  type ErrorHandler,
  type Failure,
  group,
  messageCommand,
  modal,
  userCommand,
} from './definitions.ts'
export type { CommandDescription } from './describe.ts'
export type { Grant } from './grants.ts'
export {
  type Autocomplete,
  type Choice,
  type ChosenChannel,
  type ChosenMentionable,
  type ChosenUser,
  type Option,
  option,
} from './options.ts'
export type { Erasure, PersonalExport } from './personal-data.ts'
export type { ReplyInput } from './replies.ts'
