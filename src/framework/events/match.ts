import type { Envelope, EventClass } from './event.ts'

// A selector is a name pattern, or `is:` and the type of a class.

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

export function matches(selector: string, event: Pick<Envelope, 'name' | 'lineage'>): boolean {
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
