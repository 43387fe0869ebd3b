import { type Argument, type Node, type Program, parseSync } from 'oxc-parser'

/** Where a module keeps its `setup`: exported by name, as the default export, or as a member of that. */
export type SetupForm = 'named' | 'default' | 'member'

export type Finding =
  | { kind: 'setup'; form: SetupForm }
  | { kind: 'syntax-error' | 'unexported'; line: number; message: string }
  /** `reexports` means that it has an `export *`, which may bring one. */
  | { kind: 'none'; reexports: boolean; exportsValues: boolean }

/** Decides from a file's syntax alone whether it exports `setup`. */
export function findSetup(file: string, source: string): Finding {
  const commonJs = /\.c[jt]s$/.test(file)
  const { program, module, errors } = parseSync(file, source, {
    sourceType: commonJs ? 'unambiguous' : 'module',
    preserveParens: false,
    showSemanticErrors: true,
  })
  const lineAt = (offset: number): number => source.slice(0, offset).split(/\r\n?|\n/).length
  const error = errors.find(({ severity }) => String(severity) === 'Error')
  if (error) {
    // An unclosed bracket or a second declaration is labelled twice, and the later label is the fault.
    const offset = Math.max(0, ...error.labels.map(({ start }) => start))
    return { kind: 'syntax-error', line: lineAt(offset), message: error.message }
  }

  const exported = module.staticExports.flatMap(({ entries }) => entries).filter(({ isType }) => !isType)
  if (exported.some(({ exportName }) => exportName.name === 'setup')) return { kind: 'setup', form: 'named' }
  if (
    exported.some(
      ({ exportName, localName, importName }) =>
        (exportName.name === 'default' || String(exportName.kind) === 'Default') &&
        (localName.name ?? importName.name) === 'setup',
    )
  ) {
    return { kind: 'setup', form: 'default' }
  }
  for (const statement of program.body) {
    const form = assignedForm(program, statement, commonJs)
    if (form) return { kind: 'setup', form }
  }

  const local = program.body.find(declaresSetup)
  if (local) {
    const message = "`setup` is not exported. Export it, or start the file's name with _ if it is not a cog."
    return { kind: 'unexported', line: lineAt(local.start), message }
  }
  return {
    kind: 'none',
    reexports: exported.some(({ importName }) => String(importName.kind) === 'AllButDefault'),
    exportsValues: exported.length > 0,
  }
}

/** The forms that export a value rather than a name: `export default`, `export =` and CommonJS. */
function assignedForm(program: Program, statement: Node, commonJs: boolean): SetupForm | undefined {
  let value: Node | undefined
  if (statement.type === 'ExportDefaultDeclaration') value = statement.declaration
  else if (statement.type === 'TSExportAssignment') value = statement.expression
  else if (
    commonJs &&
    statement.type === 'ExpressionStatement' &&
    statement.expression.type === 'AssignmentExpression'
  ) {
    const target = dottedName(statement.expression.left)
    if (target === 'exports.setup' || target === 'module.exports.setup') return 'named'
    if (target === 'module.exports') value = statement.expression.right
  }
  return value && formOf(program, value)
}

function formOf(program: Program, value: Node | Argument, followed = false): SetupForm | undefined {
  switch (value.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return formOf(program, value.expression, followed)
    case 'FunctionDeclaration':
    case 'FunctionExpression':
      return value.id?.name === 'setup' ? 'default' : undefined
    case 'ObjectExpression':
      return value.properties.some((entry) => entry.type === 'Property' && dottedName(entry.key) === 'setup')
        ? 'member'
        : undefined
    case 'Identifier': {
      if (value.name === 'setup') return 'default'
      const definition = program.body
        .flatMap((statement) => (statement.type === 'VariableDeclaration' ? statement.declarations : []))
        .find(({ id }) => dottedName(id) === value.name)?.init
      return definition && !followed ? formOf(program, definition, true) : undefined
    }
    default:
      return undefined
  }
}

function dottedName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name
  if (node.type === 'Literal') return String(node.value)
  return node.type === 'MemberExpression'
    ? `${dottedName(node.object)}.${dottedName(node.property)}`
    : undefined
}

function declaresSetup(statement: Node): boolean {
  if (statement.type === 'FunctionDeclaration') return statement.id?.name === 'setup'
  if (statement.type !== 'VariableDeclaration' || statement.declare) return false
  return statement.declarations.some(({ id }) => dottedName(id) === 'setup')
}
