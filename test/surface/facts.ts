// Everything in the surface that is not a type: a name for each thing that is offered, with its terms.

export interface Terms {
  /** Anything that must stay the same, such as an option's type or a response's status. */
  is?: string | number
  required?: boolean
  min?: number
  max?: number
  /** Lists of what is accepted. A missing list accepts everything. */
  only?: Record<string, unknown[] | undefined>
}

/** A part's name is its owner's, ` > `, and its own. */
export type Facts = Record<string, Terms>

function narrowed(old: Terms, now: Terms): string[] {
  const lists = Object.entries(now.only ?? {}).filter(([name, list]) => {
    const before = old.only?.[name]
    return list && !before?.every((item) => list.includes(item))
  })
  return [
    old.is !== undefined && old.is !== now.is && `was ${old.is}, and is ${now.is}`,
    now.required && !old.required && 'has become required',
    (now.min ?? -Infinity) > (old.min ?? -Infinity) && 'has a higher minimum',
    (now.max ?? Infinity) < (old.max ?? Infinity) && 'has a lower maximum',
    ...lists.map(([name]) => `accepts fewer ${name}`),
  ].filter((problem) => typeof problem === 'string')
}

/** What somebody who relied on `released` would miss in `today`. */
export function factBreaks(released: Facts, today: Facts): string[] {
  const changed = Object.entries(released).flatMap(([name, terms]) => {
    const now = today[name]
    return now ? narrowed(terms, now).map((problem) => `${name} ${problem}`) : `${name} is gone`
  })
  const demanded = Object.entries(today)
    .filter(([name, { required }]) => required && !released[name] && released[name.replace(/ > [^>]*$/, '')])
    .map(([name]) => `${name} is new and required`)
  return [...changed, ...demanded]
}

/** A job's data is its author's, and a shard has a latency only after a heartbeat, which comes at random. */
const UNRECORDED = /\.data\.|\.latencyMs$/

/** Every field of a JSON value, with its type unless it is always null. */
export function fieldFacts(owner: string, json: unknown): Facts {
  const facts: Facts = {}
  function visit(value: unknown, path: string): void {
    if (UNRECORDED.test(path)) return
    const name = `${owner} > ${path}`
    if (value === null) facts[name] ??= {}
    else if (path) facts[name] = { is: Array.isArray(value) ? 'array' : typeof value }
    if (typeof value !== 'object' || value === null) return
    for (const [key, field] of Object.entries(value)) {
      visit(field, Array.isArray(value) ? `${path}[]` : `${path}.${key}`)
    }
  }
  visit(json, '')
  return facts
}
