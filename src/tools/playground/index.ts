export type { PlaygroundBot } from './monitor.ts'
export { type PlaygroundOptions, servePlayground } from './serve.ts'
