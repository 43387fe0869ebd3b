// Imports point one way. Biome checks that there are no cycles.
import { globSync, readFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { parseSync, Visitor } from 'oxc-parser'
import { expect, test } from 'vitest'

/** Each file's imports, with relative ones as paths from the repository's root. */
function importsOf(pattern) {
  const files = globSync(pattern)
  expect(files.length).toBeGreaterThan(0)
  return files.flatMap((file) => {
    const source = readFileSync(file, 'utf8')
    const { module } = parseSync(file, source)
    const requests = [
      ...module.staticImports.map(({ moduleRequest }) => moduleRequest),
      ...module.staticExports.flatMap(({ entries }) => entries.map(({ moduleRequest }) => moduleRequest)),
      ...module.dynamicImports.map(({ moduleRequest: { start, end } }) => ({
        value: source.slice(start + 1, end - 1),
      })),
    ]
    return requests.flatMap((request) => {
      if (!request) return []
      const target = request.value.startsWith('.')
        ? join(dirname(file), request.value).replaceAll(sep, '/')
        : request.value
      return { file, target }
    })
  })
}

test('cogs and examples reach the framework only through its public entries', () => {
  const reaching = importsOf('{src/cogs,examples}/**/*.ts').filter(({ target }) =>
    /^(src\/(framework|tools)|cogwork)/.test(target),
  )
  const strays = reaching.filter(
    ({ target, file }) => !/^cogwork(\/time)?$/.test(target) && file !== join('src/cogs/index.ts'),
  )
  expect(strays).toEqual([])
})

test('the framework imports no cog and no tool', () => {
  expect(
    importsOf('src/framework/**/*.ts').filter(({ target }) => /^(src\/(cogs|tools)|cogwork)/.test(target)),
  ).toEqual([])
})

/** Lowest first. A folder may import from those before it, and the files at the top from all. */
const ORDER = [
  ...['core', 'time', 'telemetry', 'db', 'discord', 'rpc', 'events', 'context', 'access'],
  ...['jobs/state', 'jobs/api', 'jobs/storage', 'jobs/run', 'jobs/object', 'jobs/upkeep'],
  ...['listeners', 'bus', 'switches', 'privacy'],
  ...['commands/api', 'commands/compile', 'commands/dispatch', 'commands/prefix'],
  ...['gateway', 'loader', 'operator', 'http'],
]

function rankOf(path) {
  const inner = path.replaceAll(sep, '/').replace('src/framework/', '')
  if (!inner.includes('/')) return ORDER.length
  const rank = ORDER.findIndex((folder) => inner.startsWith(`${folder}/`))
  expect(rank, `${path} is in no folder of the order`).not.toBe(-1)
  return rank
}

test("imports between the framework's folders point one way, types included", () => {
  const upward = importsOf('src/framework/**/*.ts').filter(
    ({ file, target }) => target.startsWith('src/framework/') && rankOf(target) > rankOf(file),
  )
  expect(upward).toEqual([])
})

test('the architecture page lists the folders in that order', () => {
  const rows = readFileSync('docs/architecture.md', 'utf8').split('## The folders')[1].split('\n## ')[0]
  expect([...rows.matchAll(/^\| `([a-z/]+)\/`/gm)].map(([, folder]) => folder)).toEqual(ORDER)
})

const MUTATORS = ['push', 'pop', 'shift', 'unshift', 'splice', 'sort', 'reverse']

/** The fields of a job's record that some code changes. Records are called `job` throughout. */
function fieldsChangedBy(source) {
  const changed = []
  const note = (target) => {
    if (target?.type !== 'MemberExpression') return
    if (target.object.name === 'job') changed.push(target.property.name)
    else note(target.object)
  }
  new Visitor({
    AssignmentExpression: ({ left }) => note(left),
    UpdateExpression: ({ argument }) => note(argument),
    UnaryExpression: ({ operator, argument }) => operator === 'delete' && note(argument),
    CallExpression({ callee, arguments: [first, ...rest] }) {
      if (MUTATORS.includes(callee.property?.name)) note(callee.object)
      if (callee.object?.name !== 'Object' || callee.property.name !== 'assign') return
      if (first.name !== 'job') note(first)
      else
        changed.push(
          ...rest.flatMap(({ properties = [{}] }) => properties.map(({ key }) => key?.name ?? '?')),
        )
    },
  }).visit(parseSync('source.ts', source).program)
  return changed
}

test("each group of a record's fields is changed by one file", () => {
  const sample = 'job.a = 1; job.b.c++; job.d.push(1); Object.assign(job, { e: 1 }, other); job.f.map(g)'
  expect(fieldsChangedBy(sample)).toEqual(['a', 'b', 'd', 'e', '?'])

  const record = readFileSync('src/framework/jobs/state/record.ts', 'utf8')
  const groups = [...record.matchAll(/Changed by ([\w-]+\.ts)\. \*\/\ninterface \w+ \{(.*?)\n\}/gs)]
  const owners = new Map(
    groups.flatMap(([, file, body]) =>
      [...body.matchAll(/^ {2}(\w+)\??:/gm)].map(([, field]) => [
        field,
        join('src/framework/jobs/state', file),
      ]),
    ),
  )
  expect(owners.size).toBeGreaterThan(40)
  const strays = globSync('src/framework/jobs/**/*.ts').flatMap((file) =>
    fieldsChangedBy(readFileSync(file, 'utf8'))
      .filter((field) => owners.get(field) !== file)
      .map((field) => `${file} changes ${field}`),
  )
  expect(strays).toEqual([])
})

test('every file that the architecture page names is there', () => {
  const files = globSync('{src,test}/**/*.ts').map((file) => `/${file.replaceAll(sep, '/')}`)
  const named = [...readFileSync('docs/architecture.md', 'utf8').matchAll(/`([\w./-]+\.ts)`/g)]
  expect(named.length).toBeGreaterThan(30)
  expect(
    named.map(([, name]) => name).filter((name) => !files.some((file) => file.endsWith(`/${name}`))),
  ).toEqual([])
})
