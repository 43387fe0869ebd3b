// Finds what an author would hover over in the editor and be told nothing about.
import { type Checker, type Symbol as CompilerSymbol, SymbolFlags } from 'typescript/sync'
import { isForeign, isHidden } from './read.ts'

export interface Uncommented {
  /** `Job` or `Job.stop`. */
  name: string
  file: string
  /** Where the comment belongs, counting from 1. */
  line: number
}

/** The exports of these files, and their public members, that have no doc comment of their own or inherited. */
export function findUncommented(checker: Checker, files: string[]): Uncommented[] {
  const found = new Map<string, Uncommented>()
  const hasComment = (symbol: CompilerSymbol) => symbol.getDocumentationComment(checker).trim() !== ''
  const note = (name: string, symbol: CompilerSymbol) => {
    const [declaration] = symbol.declarations
    const node = declaration.resolve()
    const line = (node?.getSourceFile().text.slice(0, node.getStart()) ?? '').split('\n').length
    const key = `${declaration.path}:${line}`
    if (!found.has(key)) found.set(key, { name, file: declaration.path, line })
  }

  for (const file of files) {
    const module = checker.getSymbolOfSourceFile(file)
    if (!module) throw new Error(`${file} is not a module.`)
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (isForeign(symbol)) continue
      if (!hasComment(symbol)) note(exported.name, symbol)
      for (const member of membersOf(checker, symbol)) {
        if (member.declarations.length === 0 || isForeign(member) || isHidden(checker, member)) continue
        if (!hasComment(member)) note(`${exported.name}.${member.name}`, member)
      }
    }
  }
  return [...found.values()]
}

/** Those of a class, static ones included, and of an interface. Of an object such as `option`, its functions. */
function membersOf(checker: Checker, symbol: CompilerSymbol): CompilerSymbol[] {
  const instance = () => checker.getDeclaredTypeOfSymbol(symbol).getProperties()
  const value = () => checker.getTypeOfSymbol(symbol).getProperties()
  if (symbol.flags & SymbolFlags.Class) return [...instance(), ...value()]
  if (symbol.flags & SymbolFlags.Interface) return [...instance()]
  if (!(symbol.flags & SymbolFlags.Variable)) return []
  return value().filter((member) => checker.getTypeOfSymbol(member).getCallSignatures().length > 0)
}
