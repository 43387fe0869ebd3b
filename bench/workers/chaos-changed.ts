export { setupChanged as setup } from './chaos.ts'
