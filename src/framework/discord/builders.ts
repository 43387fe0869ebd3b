// Objects from `@discordjs/builders`, or any others with `toJSON`, stand wherever their JSON would.
import { messageOf } from '../core/errors.ts'
import { isRecord } from '../core/json.ts'
import { refuse } from './checks.ts'

const DEEPEST = 16

/** Discord's own JSON, or a builder that gives it. */
export type Built<T> = T | { toJSON(): T }

/** Builders' validators put the cause in nested errors, and the value too, which must not reach a log. */
function causeOf(error: unknown): string {
  const { errors, constraint, validator, expected } = (error ?? {}) as Record<string, unknown>
  if (Array.isArray(errors) && errors.length > 0) return causeOf([errors.at(-1)].flat().at(-1))
  const rule = constraint ?? validator
  return rule ? [rule, expected].filter((part) => typeof part === 'string').join(', ') : messageOf(error)
}

/** A copy in which each builder, however deep, is replaced with its JSON. */
export function unbuild<T>(value: Built<T>, path: string, depth = 0): T {
  if (typeof value !== 'object' || value === null) return value
  if (depth > DEEPEST) refuse(path.split(/[.[]/)[0] ?? path, 'is nested too deeply')
  if (Array.isArray(value)) return value.map((item, at) => unbuild(item, `${path}[${at}]`, depth + 1)) as T
  let json: unknown = value
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    try {
      json = value.toJSON()
    } catch (error) {
      refuse(path, `was refused by its builder (${causeOf(error)})`)
    }
  }
  if (!isRecord(json)) return json as T
  return Object.fromEntries(
    Object.entries(json).map(([key, item]) => [key, unbuild(item, `${path}.${key}`, depth + 1)]),
  ) as T
}
