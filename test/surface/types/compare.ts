// Finds where today's types take less, or give less, than a release's. The compiler's own assignability cannot:
// it refuses every class with a private member, and lets a method's parameter narrow or an option vanish.
import { type Flow, flowOf } from './policy.ts'
import {
  bare,
  type Generic,
  membersOf,
  type Named,
  type ObjectShape,
  type Shape,
  type Signature,
  type Types,
} from './shape.ts'

/** Each of these is also the type that follows it. */
const IS_ALSO = { Array: 'ReadonlyArray', Map: 'ReadonlyMap', Set: 'ReadonlySet', Promise: 'PromiseLike' }
const NOTHING = ['undefined', 'null']

const flip = (flow: Flow): Flow => (flow === 'in' ? 'out' : 'in')
const has = <K extends string>(shape: Shape, key: K): shape is Extract<Shape, Record<K, unknown>> =>
  typeof shape === 'object' && key in shape
const isObject = (shape: Shape): shape is ObjectShape =>
  typeof shape === 'object' && !['named', 'foreign', 'union', 'op'].some((key) => key in shape)

function primitiveOf(shape: Shape): string | undefined {
  if (typeof shape !== 'string') return has(shape, 'op') && shape.op.startsWith('`') ? 'string' : undefined
  if (shape.startsWith("'")) return 'string'
  if (shape === 'true' || shape === 'false') return 'boolean'
  return /^-?\d/.test(shape) ? 'number' : undefined
}

function show(shape: Shape): string {
  if (typeof shape === 'string') return shape
  if (has(shape, 'union')) return shape.union.map(show).join(' | ')
  if (has(shape, 'op')) return `${shape.op}(${shape.of.map(show).join(', ')})`
  if (isObject(shape))
    return shape.calls ? 'a function' : `{ ${Object.keys(shape.members ?? {}).join(', ')} }`
  return has(shape, 'named') ? shape.named : shape.foreign
}

/** What a program written against `released` would miss in `today`. */
export function typeBreaks(released: Types, today: Types): string[] {
  const comparison = new Comparison(released, today)
  const breaks = (['values', 'types'] as const).flatMap((kind) =>
    Object.entries(released[kind]).flatMap(([name, old]) => {
      const now = today[kind][name]
      if (now === undefined) return `${name} is no longer exported`
      // A type is held to the ways in which the values use it.
      const flows = kind === 'types' && has(old, 'named') ? comparison.flows.get(old.named) : undefined
      return [...(flows ?? ['out' as const])].flatMap((flow) => comparison.compare(old, now, flow, name))
    }),
  )
  return [...new Set(breaks)]
}

class Comparison {
  readonly flows = new Map<string, Set<Flow>>()
  readonly #released: Types
  readonly #today: Types
  readonly #results = new Map<string, string[]>()

  constructor(released: Types, today: Types) {
    this.#released = released
    this.#today = today
  }

  compare(old: Shape, now: Shape, flow: Flow, at: string): string[] {
    const [given, taken] = flow === 'out' ? [now, old] : [old, now]
    if (old === 'internal' || given === 'never' || ['unknown', 'any', 'void'].includes(taken as string))
      return []
    if (has(old, 'named') && has(now, 'named')) return this.#named(old, now, flow, at)
    if (has(old, 'named') && !this.#isUnion(now)) return this.#oldNamed(old, now, flow, at)
    if (this.#isUnion(old, this.#released) || this.#isUnion(now)) return this.#union(old, now, flow, at)
    if (has(now, 'named')) return this.compare(old, this.#today.definition(now.named).shape, flow, at)
    if (old === now || primitiveOf(given) === taken) return []
    // Type parameters may be renamed.
    if (typeof old === 'string' && typeof now === 'string' && old[0] === '<' && now[0] === '<') return []
    if (taken === 'object' && typeof given === 'object' && !primitiveOf(given)) return []

    const [oldObject, nowObject] = [this.#merge(this.#released, old), this.#merge(this.#today, now)]
    if (oldObject && nowObject) return this.#object(oldObject, nowObject, flow, at)
    if (
      has(given, 'foreign') &&
      has(taken, 'foreign') &&
      [given.foreign, IS_ALSO[given.foreign]].includes(taken.foreign)
    ) {
      return this.#each((old as Named).args, (now as Named).args, flow, at)
    }
    if (has(old, 'op') && has(now, 'op') && old.op === now.op && old.of.length <= now.of.length) {
      if (old.op !== '&') return this.#each(old.of, now.of, flow, at)
      const added =
        flow === 'in'
          ? now.of.flatMap((part) => this.#best(old.of.map((one) => this.compare(one, part, flow, at))))
          : []
      return [
        ...added,
        ...old.of.flatMap((part) => this.#best(now.of.map((one) => this.compare(part, one, flow, at)))),
      ]
    }
    return [`${at} was ${show(old)}, and is ${show(now)}`]
  }

  #each(old: Shape[] = [], now: Shape[] = [], flow: Flow, at: string): string[] {
    return old.flatMap((part, index) => (now[index] ? this.compare(part, now[index], flow, at) : []))
  }

  #best(attempts: string[][]): string[] {
    return attempts.reduce((best, one) => (one.length < best.length ? one : best))
  }

  #flowOf({ named }: Named, met: Flow): Flow {
    const flow = flowOf(named, this.#released.definition(named).class === true, met)
    this.flows.set(named, (this.flows.get(named) ?? new Set<Flow>()).add(flow))
    return flow
  }

  /** A type that refers to itself is taken to match while it is being compared. */
  #once(key: string, compare: () => string[]): string[] {
    if (!this.#results.has(key)) {
      this.#results.set(key, [])
      this.#results.set(key, [...new Set(compare())])
    }
    return this.#results.get(key) as string[]
  }

  #named(old: Named, now: Named, met: Flow, at: string): string[] {
    const [before, after] = [this.#released.definition(old.named), this.#today.definition(now.named)]
    const sameName = old.named.split('#')[0] === now.named.split('#')[0]
    // Another type in its place has to fit as it is met: a parameter may not ask for a subclass.
    const usual = this.#flowOf(old, met)
    const flow = sameName ? usual : met
    if (!sameName && (this.#isUnion(old, this.#released) || this.#isUnion(now)))
      return this.#union(old, now, flow, at)
    const where = sameName ? old.named : at
    const own = this.#once(`${flow} ${old.named} ${now.named}`, () => [
      ...(sameName ? this.#generics(before.generics, after.generics, where) : []),
      ...this.compare(before.shape, after.shape, flow, where),
    ])
    return [...own, ...this.#each(old.args, now.args, met, at)]
  }

  #oldNamed(old: Named, now: Shape, flow: Flow, at: string): string[] {
    const { shape } = this.#released.definition(old.named)
    return this.#once(`${flow} ${old.named} ${JSON.stringify(now)}`, () => this.compare(shape, now, flow, at))
  }

  #isUnion(shape: Shape, types = this.#today): boolean {
    return this.#alternatives(types, shape).length > 1
  }

  #alternatives(types: Types, shape: Shape): Shape[] {
    if (shape === 'boolean') return ['true', 'false']
    if (has(shape, 'union')) return shape.union.flatMap((part) => this.#alternatives(types, part))
    const inner = has(shape, 'named') ? this.#alternatives(types, types.definition(shape.named).shape) : []
    return inner.length > 1 ? inner : [shape]
  }

  #union(old: Shape, now: Shape, flow: Flow, at: string): string[] {
    // `Name | undefined` is compared as `Name`, which keeps the name's own flow.
    const [oldCore, nowCore] = [old, now].map((shape) =>
      has(shape, 'union') ? shape.union.filter((part) => part !== 'undefined') : [],
    )
    if (oldCore?.length === 1 && nowCore?.length === 1) return this.#each(oldCore, nowCore, flow, at)

    const [olds, nows] = [this.#alternatives(this.#released, old), this.#alternatives(this.#today, now)]
    const results = olds.map((one) => nows.map((other) => this.compare(one, other, flow, at)))
    const lost = olds.flatMap((one, row) => {
      const attempts = results[row] as string[][]
      if (attempts.some(({ length }) => length === 0) || (flow === 'out' && NOTHING.includes(one as string)))
        return []
      const alike = attempts.filter(
        (_, column) => typeof one === 'object' && typeof nows[column] === 'object',
      )
      return alike.length > 0 ? this.#best(alike) : `${at} has lost ${show(one)}`
    })
    if (flow === 'in' || lost.length > 0) return lost
    // A set of statuses, codes or variants may grow.
    const kindOf = (shape: Shape) => primitiveOf(shape) ?? (typeof shape === 'object' ? 'variant' : shape)
    return nows
      .filter((_, column) => !results.some((row) => row[column]?.length === 0))
      .filter(
        (one) =>
          olds.filter((other) => kindOf(other) === kindOf(one)).length < 2 ||
          !(primitiveOf(one) || typeof one === 'object'),
      )
      .map((one) => `${at} may now be ${show(one)}`)
  }

  /** An object type, or an intersection of them, with all of its members. */
  #merge(types: Types, shape: Shape): ObjectShape | undefined {
    if (has(shape, 'named')) return this.#merge(types, types.definition(shape.named).shape)
    if (isObject(shape)) return { ...shape, members: membersOf(types, shape) }
    if (!has(shape, 'op') || shape.op !== '&') return undefined
    const parts = shape.of.map((part) => this.#merge(types, part))
    if (parts.includes(undefined)) return undefined
    const members = Object.assign({}, ...parts.map((part) => part?.members))
    return Object.assign({}, ...parts.map((part) => JSON.parse(JSON.stringify(part))), { members })
  }

  #object(old: ObjectShape, now: ObjectShape, flow: Flow, at: string): string[] {
    const byName = ({ members = {} }: ObjectShape) =>
      new Map(
        Object.entries(members).map(([key, shape]) => [
          bare(key),
          { key, shape, optional: key.endsWith('?') },
        ]),
      )
    const [olds, nows] = [byName(old), byName(now)]
    const breaks: string[] = []
    for (const [name, was] of olds) {
      const is = nows.get(name)
      const where = `${at}.${name}`
      // What a subclass supplies is taken by the framework, whichever way the class itself goes.
      const way = was.key.includes(' ') ? 'in' : flow
      // A constant, such as a limit, may have another value.
      const isConstant = flow === 'out' && primitiveOf(was.shape) === 'number'
      if (!is) breaks.push(`${where} is gone`)
      else if (way === 'out' && is.optional && !was.optional) breaks.push(`${where} has become optional`)
      else if (!(isConstant && (primitiveOf(is.shape) ?? is.shape) === 'number')) {
        breaks.push(...this.compare(was.shape, is.shape, way, where))
      }
    }
    for (const [name, is] of nows) {
      const was = olds.get(name)
      const mustGive = flow === 'in' && !is.optional && (!was || was.optional)
      const mustWrite = is.key.startsWith('abstract ') && !was?.key.startsWith('abstract ')
      if (mustGive || mustWrite) breaks.push(`${at}.${name} has become required`)
    }
    for (const [key, shape] of Object.entries(old.index ?? {})) {
      const is = now.index?.[key]
      breaks.push(...(is ? this.compare(shape, is, flow, `${at}[${key}]`) : [`${at}[${key}] is gone`]))
    }
    for (const kind of ['calls', 'constructs'] as const) {
      for (const signature of old[kind] ?? []) {
        const attempts = now[kind]?.map((other) => this.#signature(signature, other, flow, at))
        breaks.push(...this.#best(attempts ?? [[`${at} can no longer be called`]]))
      }
    }
    return breaks
  }

  #signature(old: Signature, now: Signature, flow: Flow, at: string): string[] {
    const result = this.compare(old.returns, now.returns, flow, `${at}()`)
    if (!old.params) return result
    const [before, after] = [old.required ?? 0, now.required ?? 0]
    const breaks = [...result, ...this.#generics(old.generics, now.generics, at)]
    if (flow === 'out' && after > before) breaks.push(`${at} needs ${after} arguments, not ${before}`)
    for (const [index, param] of old.params.entries()) {
      const is = now.params?.[index]
      const where = `${at}(argument ${index + 1})`
      breaks.push(...(is ? this.compare(param, is, flip(flow), where) : [`${where} is gone`]))
    }
    if (old.rest && !now.rest) breaks.push(`${at} no longer takes any number of arguments`)
    return breaks
  }

  #generics(old: Generic[] = [], now: Generic[] = [], at: string): string[] {
    return Array.from({ length: Math.max(old.length, now.length) }, (_, index) => {
      const [was, is, where] = [old[index], now[index], `${at}<type argument ${index + 1}>`]
      if (!is) return `${where} is gone`
      if (!is.optional && (!was || was.optional)) return `${where} has become required`
      return was ? this.compare(was.constraint ?? 'unknown', is.constraint ?? 'unknown', 'in', where) : []
    }).flat()
  }
}
