import {
  CogworkError,
  ConfigError,
  messageOf,
  PermanentError,
  UserError,
  WaitTimeoutError,
} from '../core/errors.ts'
import { JobError } from '../core/job-error.ts'
import { DiscordError } from '../discord/errors.ts'
import { redact } from '../telemetry/log.ts'

/** An error as it is journalled and sent between objects. */
export interface StoredError {
  name: string
  message: string
  /** The nearest framework class, which `instanceof` recognises again. */
  base?: string
  fields: Record<string, string | number | boolean>
}

const MESSAGE_LENGTH = 1000

// Subclasses come before their parents.
const CLASSES = {
  DiscordError,
  JobError,
  UserError,
  ConfigError,
  PermanentError,
  WaitTimeoutError,
  CogworkError,
  TypeError,
  RangeError,
  SyntaxError,
}

export function storeError(error: unknown): StoredError {
  const clean = (text: string): string => redact(text).slice(0, MESSAGE_LENGTH).toWellFormed()
  const stored: StoredError = { name: 'Error', message: clean(messageOf(error)), fields: {} }
  if (!(error instanceof Error)) return stored
  for (const [key, value] of Object.entries(error)) {
    if (typeof value === 'string') stored.fields[key] = clean(value)
    else if (typeof value === 'number' || typeof value === 'boolean') stored.fields[key] = value
  }
  const base = Object.entries(CLASSES).find(([, errorClass]) => error instanceof errorClass)?.[0]
  return { ...stored, name: error.name, base }
}

export function reviveError({ name, message, base, fields }: StoredError): Error {
  const errorClass = CLASSES[base as keyof typeof CLASSES] ?? Error
  return Object.assign(Reflect.construct(Error, [message], errorClass), fields, { name })
}
