// Asks the compiler for the types that some entry files export.
import {
  API,
  type Checker,
  type Signature as CompilerSignature,
  type Symbol as CompilerSymbol,
  ElementFlags,
  ModifierFlags,
  ObjectFlags,
  SymbolFlags,
  type Type,
  TypeFlags,
  type TypeParameter,
} from 'typescript/sync'
import { INTERNAL } from './policy.ts'
import {
  type Definition,
  type Generic,
  membersOf,
  type ObjectShape,
  type Shape,
  type Signature,
  type Types,
} from './shape.ts'

const isLanguage = (symbol: CompilerSymbol) =>
  /\/lib\.[\w.]+\.d\.ts$/.test(symbol.declarations[0]?.path ?? '')
export const isForeign = (symbol: CompilerSymbol) =>
  isLanguage(symbol) || symbol.declarations.some(({ path }) => path.includes('/node_modules/'))
const modifiersOf = (symbol: CompilerSymbol): number =>
  (symbol.declarations[0]?.resolve() as { modifierFlags?: number } | undefined)?.modifierFlags ?? 0
/** Whether a member is out of an author's reach. */
export const isHidden = (checker: Checker, member: CompilerSymbol): boolean =>
  Boolean(
    member.name.includes('#') ||
      member.flags & SymbolFlags.Prototype ||
      modifiersOf(member) & ModifierFlags.Private ||
      member.getJsDocTags(checker).some(({ name }) => name === 'internal'),
  )
const some = <T>(list: T[]) => (list.length > 0 ? list : undefined)
const table = <T>(entries: [string, T][]) => some(entries) && Object.fromEntries(entries)

/** Opens the compiler on a tsconfig.json. Definitions are read when asked for, so close it last. */
export function openCompiler(config: string, files: string[]) {
  const api = new API()
  const { options } = api.parseConfigFile(config)
  const program = api.createProgram(files, { ...options, types: ['@cloudflare/workers-types', 'node'] })
  const { checker } = program.getProject()
  return {
    checker,
    /** `entries` has the file of each entry's name. */
    read: (entries: Record<string, string>): Types => new Reader(checker, entries),
    [Symbol.dispose]: () => api.close(),
  }
}

class Reader implements Types {
  readonly values: Record<string, Shape> = {}
  readonly types: Record<string, Shape> = {}
  readonly #checker: Checker
  readonly #names = new Map<string, string>()
  readonly #pending = new Map<string, () => Definition>()
  readonly #definitions = new Map<string, Definition>()

  constructor(checker: Checker, entries: Record<string, string>) {
    this.#checker = checker
    for (const [entry, file] of Object.entries(entries)) {
      const module = checker.getSymbolOfSourceFile(file)
      if (!module) throw new Error(`${file} is not a module.`)
      for (const value of checker.getTypeOfSymbol(module).getProperties()) {
        this.values[`${entry}: ${value.name}`] = this.#shape(checker.getTypeOfSymbol(value))
      }
      for (const exported of checker.getExportsOfModule(module)) {
        const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
        if (symbol.flags & SymbolFlags.Type) this.types[`${entry}: ${exported.name}`] = this.#named(symbol)
      }
    }
  }

  definition(name: string): Definition {
    const definition = this.#definitions.get(name) ?? this.#pending.get(name)?.()
    if (!definition) throw new Error(`No type is called ${name}.`)
    this.#definitions.set(name, definition)
    return definition
  }

  /** Two files may each have a type of one name, so the second is `Name#2`. */
  #register(symbol: CompilerSymbol, prefix: string, define: () => Definition): string {
    const key = `${prefix}${symbol.name} ${symbol.declarations[0]?.path}`
    let name = this.#names.get(key)
    if (name) return name
    name = prefix + symbol.name
    for (let copy = 2; this.#pending.has(name); copy++) name = `${prefix}${symbol.name}#${copy}`
    this.#names.set(key, name)
    this.#pending.set(name, define)
    return name
  }

  #named(symbol: CompilerSymbol, args: readonly Type[] = []): Shape {
    if (INTERNAL.has(symbol.name)) return 'internal'
    const shapes = some(args.map((arg) => this.#shape(arg)))
    if (isForeign(symbol)) return { foreign: symbol.name, args: shapes }
    const named = this.#register(symbol, '', () => {
      const type = this.#checker.getDeclaredTypeOfSymbol(symbol)
      if (symbol.flags & SymbolFlags.TypeAlias) {
        const own = type.getAliasSymbol()?.name === symbol.name
        const parameters = own ? (type.getAliasTypeArguments() as TypeParameter[]) : []
        return { generics: this.#generics(parameters), shape: own ? this.#unnamed(type) : this.#shape(type) }
      }
      if (!type.isClassOrInterface()) return { shape: this.#unnamed(type) }
      const base = type.getBaseTypes()?.[0]
      return {
        generics: this.#generics(type.getTypeParameters()),
        class: symbol.flags & SymbolFlags.Class ? true : undefined,
        shape: this.#inherit(this.#object(type, symbol), base && this.#shape(base)),
      }
    })
    return { named, args: shapes }
  }

  /** The static side of a class. */
  #statics(symbol: CompilerSymbol): Shape {
    if (isForeign(symbol)) return { foreign: `typeof ${symbol.name}` }
    const named = this.#register(symbol, 'typeof ', () => {
      const base = this.#checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes()?.[0]?.getSymbol()
      const shape = this.#object(this.#checker.getTypeOfSymbol(symbol), symbol)
      return { class: true, shape: this.#inherit(shape, base && this.#statics(base)) }
    })
    return { named }
  }

  #inherit(shape: ObjectShape, base: Shape | undefined): ObjectShape {
    if (typeof base !== 'object' || !('named' in base)) return shape
    const inherited = Object.entries(membersOf(this, { base: base.named }))
    const same = new Set(inherited.map((member) => JSON.stringify(member)))
    const members = Object.entries(shape.members ?? {}).filter((member) => !same.has(JSON.stringify(member)))
    return { base: base.named, ...shape, members: table(members) }
  }

  #shape(type: Type): Shape {
    const alias = type.getAliasSymbol()
    // The language's aliases, such as Omit, are worked out where they can be.
    const workedOut =
      alias && isLanguage(alias) && type.getProperties().length + type.getIndexInfos().length > 0
    const symbol = type.isObjectType() && type.getSymbol()
    const isInstance = symbol && symbol.flags & SymbolFlags.Class
    if (alias && !workedOut && !isInstance) return this.#named(alias, type.getAliasTypeArguments())
    if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return this.#unnamed(type)
    if (type.objectFlags & ObjectFlags.Anonymous) return this.#statics(symbol)
    if (!type.isTypeReference()) return this.#named(symbol)
    const count = type.getTarget().getTypeParameters().length
    return this.#named(symbol, this.#checker.getTypeArguments(type).slice(0, count))
  }

  #unnamed(type: Type): Shape {
    const op = (name: string, ...of: Type[]) => ({ op: name, of: of.map((part) => this.#shape(part)) })
    if (type.flags & TypeFlags.Boolean) return 'boolean'
    if (type.isLiteralType()) return typeof type.value === 'string' ? `'${type.value}'` : String(type.value)
    if (type.isTypeParameter()) return `<${type.getSymbol()?.name}>`
    if (type.isUnionType()) {
      const written = type.getOrigin()
      const parts = (written?.isUnionType() ? written : type).getTypes()
      // Discord's channel types multiply into hundreds of intersections, which are the dependency's to keep.
      const isBulk = (part: Type) =>
        parts.length > 20 && part.isIntersectionType() && part.getProperties().every(isForeign)
      const kept = parts.filter((part) => !isBulk(part)).map((part) => this.#shape(part))
      if (kept.length < parts.length) kept.push({ foreign: 'intersections' })
      return kept.length === 1 ? kept[0] : { union: kept }
    }
    if (type.isIntersectionType()) return op('&', ...type.getTypes())
    if (type.isSubstitutionType()) return this.#shape(type.getBaseType())
    if (type.isIndexType()) return op('keyof', type.getTarget())
    if (type.isIndexedAccessType()) return op('[]', type.getObjectType(), type.getIndexType())
    if (type.isTemplateLiteralType()) return op(`\`${type.texts.join('*')}\``, ...type.getTypes())
    if (type.isConditionalType()) {
      return op('?:', type.getCheckType(), type.getExtendsType(), type.getTrueType(), type.getFalseType())
    }
    if (type.isTupleType()) {
      return op(
        `tuple, needs ${requiredIn(type.getTarget().elementFlags)}`,
        ...this.#checker.getTypeArguments(type),
      )
    }
    if (type.isMappedType() && type.getProperties().length + type.getIndexInfos().length === 0) {
      return op('mapped', type.getConstraintType(), type.getTemplateType())
    }
    return type.isObjectType() ? this.#object(type) : this.#checker.typeToString(type)
  }

  #object(type: Type, owner?: CompilerSymbol): ObjectShape {
    const members = type.getProperties().flatMap((member): [string, Shape][] => {
      const modifiers = modifiersOf(member)
      if (isHidden(this.#checker, member) || (owner && isForeign(member))) return []
      const optional = member.flags & SymbolFlags.Optional
      const isField = member.flags & SymbolFlags.Property && !(modifiers & ModifierFlags.Readonly)
      const isHook = owner && owner.flags & SymbolFlags.Class && optional && member.flags & SymbolFlags.Method
      const settable = isHook || (isField && modifiers & ModifierFlags.Static)
      const role = modifiers & ModifierFlags.Abstract ? 'abstract ' : settable ? 'settable ' : ''
      const name = member.name.replace(/^__@(\w+)@\d+$/, '[$1]')
      return [[`${role}${name}${optional ? '?' : ''}`, this.#shape(this.#checker.getTypeOfSymbol(member))]]
    })
    const index = type.getIndexInfos().map(({ keyType, valueType }): [string, Shape] => {
      return [this.#checker.typeToString(keyType), this.#shape(valueType)]
    })
    return {
      members: table(members),
      index: table(index),
      calls: some(type.getCallSignatures().map((signature) => this.#signature(signature))),
      constructs: some(type.getConstructSignatures().map((signature) => this.#signature(signature))),
    }
  }

  #signature(signature: CompilerSignature): Signature {
    const parameters = signature.getParameters()
    const params = parameters.map((parameter) => this.#shape(this.#checker.getTypeOfSymbol(parameter)))
    const returns = this.#shape(signature.getReturnType())
    if (params.includes('internal')) return { returns }
    const required = parameters.filter(({ declarations }) => {
      const node = declarations[0]?.resolve() as Record<string, unknown> | undefined
      return !(node?.questionToken || node?.initializer || node?.dotDotDotToken)
    })
    return {
      generics: this.#generics(signature.getTypeParameters()),
      params,
      required: required.length || undefined,
      rest: signature.hasRestParameter || undefined,
      returns,
    }
  }

  #generics(parameters: readonly TypeParameter[]): Generic[] | undefined {
    return some(
      parameters.map((parameter): Generic => {
        const constraint = parameter.getConstraint()
        return { constraint: constraint && this.#shape(constraint), optional: parameter.getDefault() && true }
      }),
    )
  }
}

const requiredIn = (elements: readonly number[]) =>
  elements.filter((flags) => flags & ElementFlags.Required).length
