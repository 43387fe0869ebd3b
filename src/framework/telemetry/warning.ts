import { type LogFields, log } from './log.ts'

/** Tells an author of code that will not do what it reads as. `reason` names the remedy. `npm start` shows it. */
export function warn(code: string, reason: string, fields: LogFields = {}): void {
  log('warn', 'warning', { ...fields, code, reason })
}
