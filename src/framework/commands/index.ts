export type { CogInfo, Cogs } from './api/cogs.ts'
export type {
  AutocompleteContext,
  BaseContext,
  CommandContext,
  ComponentContext,
  ModalContext,
} from './api/context.ts'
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
} from './api/definitions.ts'
export type { CommandDescription } from './api/describe.ts'
export type { Grant } from '../access/grants.ts'
export {
  type Autocomplete,
  type Choice,
  type ChosenChannel,
  type ChosenMentionable,
  type ChosenUser,
  type Option,
  option,
} from './api/options.ts'
export type { Erasure, PersonalExport } from '../privacy/personal-data.ts'
export type { ReplyInput } from './api/replies.ts'
