import { PermanentError } from '../core/errors.ts'
import type { Envelope, EventClass } from './event.ts'

// A selector is a name pattern, or `is:` and the type of a class. After a `#` it may list values that the data must have.

const NAME = /^[a-z0-9_-]+(\.[a-z0-9_-]+)*$/i
const NAME_LENGTH = 100
const CLASS_PREFIX = 'is:'

/** First segments that only the framework's own events use. */
const RESERVED = ['event', 'discord', 'interaction', 'job', 'cog', 'cogwork']

export function isEventName(name: unknown): name is string {
  return typeof name === 'string' && name.length <= NAME_LENGTH && NAME.test(name)
}

export function isReservedName(name: string): boolean {
  return RESERVED.some((first) => name.toLowerCase().split('.')[0] === first)
}

export function isPattern(pattern: string): boolean {
  return pattern === '*' || isEventName(pattern.replace(/\.\*$/, ''))
}

/** `*` matches every name. `a.*` matches every name below `a`, at any depth, but not `a`. A plain name matches only itself. */
export function matchesPattern(pattern: string, name: string): boolean {
  if (pattern === '*') return true
  return pattern.endsWith('.*') ? name.startsWith(pattern.slice(0, -1)) : pattern === name
}

export function selectorOf(target: string | EventClass): string {
  return typeof target === 'string' ? target : CLASS_PREFIX + target.type
}

/** Values in an event's `data`, by name or dotted path. They are compared as text. */
export type EventKey = Record<string, string | number | boolean>

export function keyed(selector: string, key: EventKey = {}): string {
  const wanted = Object.entries(key).map(([path, value]) => {
    if (['string', 'number', 'boolean'].includes(typeof value)) return [path, String(value)]
    throw new PermanentError(`The key ${path} must be a string, a number or a boolean.`)
  })
  return wanted.length === 0 ? selector : `${selector}#${JSON.stringify(wanted.sort())}`
}

function hasValues(data: unknown, wanted: [path: string, value: string][]): boolean {
  return wanted.every(([path, value]) => {
    const found = path.split('.').reduce((within, name) => Object(within)[name], data)
    return found !== undefined && typeof found !== 'object' && String(found) === value
  })
}

export function matches(
  selector: string,
  event: Pick<Envelope, 'name' | 'lineage'> & { data?: unknown },
): boolean {
  const keyAt = selector.indexOf('#')
  if (keyAt >= 0) {
    return (
      matches(selector.slice(0, keyAt), event) && hasValues(event.data, JSON.parse(selector.slice(keyAt + 1)))
    )
  }
  if (!selector.startsWith(CLASS_PREFIX)) return matchesPattern(selector, event.name)
  // An event that was emitted by name, as outside systems do, belongs to the class of that name.
  const type = selector.slice(CLASS_PREFIX.length)
  return event.name === type || event.lineage.includes(type)
}

export function hears(selectors: readonly string[], includeSelf: boolean, event: Envelope): boolean {
  return (includeSelf || !event.self) && selectors.some((selector) => matches(selector, event))
}

export function isCustom(event: Pick<Envelope, 'lineage'>): boolean {
  return event.lineage.includes('custom')
}
