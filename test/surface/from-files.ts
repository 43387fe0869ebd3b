// The facts that a checkout gives without a running bot.
import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { run } from '../../scripts/release.ts'
import type { Facts } from './facts.ts'

const read = (root: string, path: string) => readFileSync(join(root, path), 'utf8')

/** The source file that each entry of the package is built from, under one condition of its `exports`. */
export function entryFiles(root: string, condition: string): Record<string, string> {
  const entries = Object.entries<Record<string, string>>(JSON.parse(read(root, 'package.json')).exports)
  return Object.fromEntries(
    entries
      .filter(([, targets]) => typeof targets === 'object')
      .map(([path, targets]) => {
        const [, target = ''] =
          Object.entries(targets).find(([key]) => key === condition || key === 'default') ?? []
        return [
          `cogwork${path.slice(1)}`,
          join(root, target.replace('dist', 'src').replace(/(\.d\.ts|\.js)$/, '.ts')),
        ]
      }),
  )
}

/** What `instanceof` and stored jobs rely on: each class's ancestors, and its `type`. */
export function classFacts(exports: Record<string, unknown>): Facts {
  const classes = Object.entries({ ...exports, Error }).filter(([, value]) => typeof value === 'function')
  const facts: Facts = {}
  for (const [name, value] of classes) {
    if (Object.hasOwn(value, 'type')) facts[`class ${name} > type`] = { is: value.type }
    const ancestors = classes.filter(([, other]) => Object.prototype.isPrototypeOf.call(other, value))
    for (const [ancestor] of ancestors) facts[`class ${name} > extends ${ancestor}`] = {}
  }
  return facts
}

export function commandLineFacts(command, owner = 'cli'): Facts {
  const facts: Facts = {}
  for (const name of command.names.map((one) => `${owner} ${one}`)) {
    facts[name] = {}
    for (const [index, { required, argChoices }] of command.arguments.entries()) {
      facts[`${name} > argument ${index + 1}`] = { required, only: { choices: argChoices } }
    }
    for (const option of command.options) {
      const is = option.variadic ? 'list' : option.required ? 'value' : 'switch'
      const terms = { is, required: option.mandatory, only: { choices: option.argChoices } }
      for (const flag of [option.long, option.short, option.envVar])
        if (flag) facts[`${name} > ${flag}`] = terms
    }
    for (const child of command.commands) Object.assign(facts, commandLineFacts(child, name))
  }
  return facts
}

export async function describeCommandLine(root: string) {
  return JSON.parse(await run(root, process.execPath, join(import.meta.dirname, 'fixtures/describe-cli.mjs')))
}

export const readSources = (root: string): string =>
  globSync('src/**/*.ts', { cwd: root })
    .map((path) => read(root, path))
    .join('\n')

/** A setting is a name that the code gives to a `Config`, such as `config.get('OWNER_IDS')`. */
export function settingFacts(sources: string): Facts {
  const reads = sources.matchAll(/\.(?:get|require|list|integer)\(\s*'([A-Z]+(?:_[A-Z]+)+)'/g)
  return Object.fromEntries([...reads].map(([, name]) => [`setting ${name}`, {}]))
}

/** The manual's tables of log fields and events, which test/docs holds to the code. */
export function logTableFacts(root: string): Facts {
  const manual = globSync('docs/*.md', { cwd: root }).map((page) => read(root, page).replaceAll('\r', ''))
  const tables = manual.join('\n\n').match(/(^\|.*\n)+/gm) ?? []
  const rows = (heading: RegExp) =>
    tables
      .filter((table) => heading.test(table))
      .flatMap((table) => table.trim().split('\n').slice(2))
      .map((row) => row.split('|').map((cell) => [...cell.matchAll(/`(.+?)`/g)].map(([, code]) => code)))
  const facts: Facts = {}
  for (const [, field, column] of rows(/^\| Field +\| Column/))
    facts[`log field ${field}`] = { is: column?.[0] }
  for (const [, event, , outcomes = []] of rows(/^\| Event +\| Written for/)) {
    for (const outcome of outcomes) facts[`log ${event} ${outcome}`] = {}
  }
  return facts
}
