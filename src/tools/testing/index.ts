// `cogwork/testing`: run a bot on real workerd against a local Discord.
export type { LogLine } from '../runtime/index.ts'
export {
  type Actor,
  bytesOf,
  type Fault,
  type FileInput,
  ids,
  type RouteHandler,
  type SimInteraction,
  type SimMessage,
  textOf,
} from '../simulator/index.ts'
export { type BotOptions, startBot, type TestBot } from './test-bot.ts'
