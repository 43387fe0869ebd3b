// `cogwork/testing`: run a bot on real workerd against a local Discord.
export type { LogLine } from '../runtime/index.ts'
export { bytesOf, ids, type SimInteraction, type SimMessage, textOf } from '../simulator/index.ts'
export { type BotOptions, startBot, type TestBot } from './test-bot.ts'
