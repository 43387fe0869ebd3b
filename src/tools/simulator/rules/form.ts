import { ApiError } from '../errors.ts'

export const lengthOf = (text: unknown): number => (typeof text === 'string' ? [...text].length : 0)

/** Refuses a request as Discord does, naming the field. */
export function invalid(path: readonly string[], code: string, message: string): never {
  const errors = path.reduceRight<object>((inner, key) => ({ [key]: inner }), {
    _errors: [{ code, message }],
  })
  throw new ApiError(50035, { errors, summary: `${path.join('.') || 'body'}: ${message}` })
}

/** A place in a request's body. Each check passes an absent value, unless it follows `required()`. */
export class Field {
  readonly value: unknown
  readonly #path: readonly string[]

  constructor(value: unknown, path: readonly string[] = []) {
    this.value = value ?? undefined
    this.#path = path
  }

  get present(): boolean {
    return this.value !== undefined
  }

  fail(code: string, message: string): never {
    return invalid(this.#path, code, message)
  }

  at(key: string): Field {
    return new Field(this.object()[key], [...this.#path, key])
  }

  object(): Record<string, unknown> {
    if (this.present && (typeof this.value !== 'object' || Array.isArray(this.value))) {
      this.fail('MODEL_TYPE_CONVERT', 'Only dictionaries may be used in a ModelType')
    }
    return (this.value ?? {}) as Record<string, unknown>
  }

  required(): this {
    return this.present ? this : this.fail('BASE_TYPE_REQUIRED', 'This field is required')
  }

  text(max: number, min = 0): string {
    if (!this.present) return ''
    if (typeof this.value !== 'string') this.fail('BASE_TYPE_STRING', 'Must be a string.')
    this.#checkLength(lengthOf(this.value), max, min)
    if (min > 0 && !this.value.trim()) this.fail('BASE_TYPE_REQUIRED', 'This field is required')
    return this.value
  }

  list(max: number, min = 0): Field[] {
    if (!this.present) return []
    if (!Array.isArray(this.value)) this.fail('LIST_TYPE_CONVERT', 'Only iterables may be used in a ListType')
    this.#checkLength(this.value.length, max, min)
    return this.value.map((item, index) => new Field(item, [...this.#path, String(index)]).required())
  }

  integer(min: number, max: number): number | undefined {
    if (!this.present) return undefined
    if (typeof this.value !== 'number' || !Number.isInteger(this.value))
      this.fail('NUMBER_TYPE_COERCE', 'Value is not int.')
    if (this.value < min) this.fail('NUMBER_TYPE_MIN', `int value should be greater than or equal to ${min}.`)
    if (this.value > max) this.fail('NUMBER_TYPE_MAX', `int value should be less than or equal to ${max}.`)
    return this.value
  }

  oneOf<T>(choices: readonly T[]): T | undefined {
    if (this.present && !choices.includes(this.value as T)) {
      this.fail('BASE_TYPE_CHOICES', `Value must be one of {${choices.join(', ')}}.`)
    }
    return this.value as T | undefined
  }

  boolean(): boolean | undefined {
    if (this.present && typeof this.value !== 'boolean')
      this.fail('BASE_TYPE_BOOLEAN', 'Must be either true or false.')
    return this.value as boolean | undefined
  }

  /** An ISO 8601 time, in milliseconds. */
  time(): number | undefined {
    if (!this.present) return undefined
    const ms = /^\d{4}-\d\d-\d\d/.test(this.text(40)) ? Date.parse(this.text(40)) : Number.NaN
    return Number.isNaN(ms) ? this.fail('DATE_TIME_TYPE_PARSE', 'Could not parse. Should be ISO8601.') : ms
  }

  /** Whether the key is there, even as null. */
  has(key: string): boolean {
    return key in this.object()
  }

  snowflake(): string {
    const text = String(this.value ?? '')
    if (this.present && !/^\d{1,20}$/.test(text)) this.fail('NUMBER_TYPE_COERCE', 'Value is not snowflake.')
    return text
  }

  url(max: number, schemes = ['http:', 'https:']): string {
    const text = this.text(max)
    if (this.present && (/\s/.test(text) || !schemes.includes(URL.parse(text)?.protocol ?? ''))) {
      this.fail('URL_TYPE_INVALID_URL', 'Not a well formed URL.')
    }
    return text
  }

  #checkLength(length: number, max: number, min: number): void {
    if (min > 0 && (length < min || length > max))
      this.fail('BASE_TYPE_BAD_LENGTH', `Must be between ${min} and ${max} in length.`)
    if (length > max) this.fail('BASE_TYPE_MAX_LENGTH', `Must be ${max} or fewer in length.`)
  }
}
