// A type as plain data, with no trace of the file that declared it.

/** A string is a keyword, a literal, a type parameter such as `<T>`, or `internal`, which promises nothing. */
export type Shape = string | Named | Foreign | { union: Shape[] } | Operation | ObjectShape

/** One of the package's own types, which `Types.definition` gives. */
export interface Named {
  named: string
  args?: Shape[]
}

/** A type of the language or of a dependency. */
export interface Foreign {
  foreign: string
  args?: Shape[]
}

/** A tuple, an intersection, or a type that is worked out from a type parameter. */
export interface Operation {
  op: string
  of: Shape[]
}

export interface ObjectShape {
  /** A class's or interface's base. `members` leaves out what it inherits unchanged. */
  base?: string
  /** A name ends in `?` if it is optional, and starts with `abstract ` or `settable ` if a subclass supplies it. */
  members?: Record<string, Shape>
  index?: Record<string, Shape>
  calls?: Signature[]
  constructs?: Signature[]
}

export interface Signature {
  generics?: Generic[]
  /** Absent where only the framework calls it. */
  params?: Shape[]
  required?: number
  rest?: true
  returns: Shape
}

export interface Generic {
  constraint?: Shape
  optional?: true
}

export interface Definition {
  generics?: Generic[]
  class?: true
  shape: Shape
}

export interface Types {
  /** By `entry: name`. */
  values: Record<string, Shape>
  types: Record<string, Shape>
  definition(name: string): Definition
}

/** A member's name without its marks. */
export const bare = (member: string) => member.replace(/^\w+ |\?$/g, '')

/** An object's members with those that it inherits. */
export function membersOf(types: Types, { base, members = {} }: ObjectShape): Record<string, Shape> {
  const own = new Set(Object.keys(members).map(bare))
  const inherited = base ? membersOf(types, types.definition(base).shape as ObjectShape) : {}
  return {
    ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !own.has(bare(name)))),
    ...members,
  }
}
