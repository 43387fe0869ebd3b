import { isScope, type Scope } from '../core/scope.ts'
import { invalid } from './refusal.ts'

const TEXT_CHARS = 200

/** The named values of a query string or a body. A name that the route does not know is refused, not ignored. */
export class Input<Name extends string> {
  readonly #values: Record<string, unknown>

  constructor(values: Record<string, unknown>, known: readonly Name[]) {
    const stray = Object.keys(values).find((name) => !known.includes(name as Name))
    if (stray !== undefined) {
      throw invalid(
        `${JSON.stringify(stray.slice(0, 50))} is not known here. Use ${known.join(', ') || 'nothing'}.`,
      )
    }
    this.#values = values
  }

  raw(name: Name): unknown {
    return this.#values[name]
  }

  /** Trimmed. An empty value counts as left out. */
  text(name: Name): string | undefined {
    const value = this.#values[name] ?? ''
    if (typeof value !== 'string' || value.length > TEXT_CHARS || !value.isWellFormed()) {
      throw invalid(`${name} must be text of at most ${TEXT_CHARS} characters.`)
    }
    return value.trim() || undefined
  }

  /** Some of `allowed`, separated by commas, in any letter case. */
  someOf<T extends string>(name: Name, allowed: readonly T[]): T[] | undefined {
    return this.text(name)
      ?.split(',')
      .map((given) => pick(name, given, allowed))
  }

  oneOf<T extends string>(name: Name, allowed: readonly T[]): T | undefined {
    const given = this.text(name)
    return given === undefined ? undefined : pick(name, given, allowed)
  }

  flag(name: Name): boolean | undefined {
    const given = this.oneOf(name, ['true', 'false'])
    return given === undefined ? undefined : given === 'true'
  }

  number(name: Name): number | undefined {
    const given = this.text(name)
    return given === undefined ? undefined : Number(given)
  }

  scope(name: Name): Scope | undefined {
    const given = this.text(name)?.toLowerCase()
    if (given === undefined || isScope(given)) return given
    throw invalid(`${name} must be app, guild:<id> or user:<id>.`)
  }
}

function pick<T extends string>(name: string, given: string, allowed: readonly T[]): T {
  const found = allowed.find((one) => one.toLowerCase() === given.trim().toLowerCase())
  if (found === undefined) throw invalid(`${name} must be one of ${allowed.join(', ')}.`)
  return found
}
