// Imports point one way. Biome checks that there are no cycles.
import { globSync, readFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { parseSync } from 'oxc-parser'
import { expect, test } from 'vitest'

/** Each file's imports, with relative ones as paths from the repository's root. */
function importsOf(pattern) {
  const files = globSync(pattern)
  expect(files.length).toBeGreaterThan(0)
  return files.flatMap((file) => {
    const { module } = parseSync(file, readFileSync(file, 'utf8'))
    const requests = [
      ...module.staticImports.map(({ moduleRequest, entries }) => [moduleRequest, entries]),
      ...module.staticExports.flatMap(({ entries }) =>
        entries.map((entry) => [entry.moduleRequest, [entry]]),
      ),
    ]
    return requests.flatMap(([request, entries]) => {
      if (!request) return []
      const target = request.value.startsWith('.')
        ? join(dirname(file), request.value).replaceAll(sep, '/')
        : request.value
      return { file, target, typeOnly: entries.length > 0 && entries.every(({ isType }) => isType) }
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

test("the framework's lower layers run none of its features", () => {
  const lower = importsOf('src/framework/{core,discord,time,db,telemetry}/**/*.ts').filter(
    ({ typeOnly }) => !typeOnly,
  )
  const feature = /^src\/framework\/(?!core|discord|time|db|telemetry)/
  expect(lower.filter(({ target }) => feature.test(target))).toEqual([])
})
