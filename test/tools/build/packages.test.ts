import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { discoverProject } from '../../../src/tools/build/cog-sources.ts'
import { tempFolder } from '../temp-project.ts'

const COG = 'export function setup() {}'

async function pathsFound(cogwork, files = {}) {
  const { root, remove } = tempFolder({
    'bot/package.json': JSON.stringify({ cogwork }),
    'bot/src/cogs/plugins/own.ts': COG,
    ...files,
  })
  onTestFinished(remove)
  const { cogs } = await discoverProject({ root: join(root, 'bot'), vars: {} }, {})
  return cogs.map(({ path }) => path)
}

const installed = (folder, manifest, ...files) => ({
  [`${folder}/package.json`]: JSON.stringify(manifest),
  ...Object.fromEntries(files.map((file) => [`${folder}/${file}`, COG])),
})

test.each([
  [{}, ['index.js'], ['plugins/polls']],
  [{ main: 'lib/vote' }, ['lib/vote.js', 'lib/other.js'], ['plugins/polls/vote']],
  [
    { exports: { '.': { types: './a.d.ts', import: './dist/index.js' } } },
    ['dist/index.js'],
    ['plugins/polls'],
  ],
  [{}, ['src/cogs/a.ts', 'src/cogs/services/b.ts'], ['plugins/polls/a', 'plugins/polls/services/b']],
  [{ cogwork: { cogs: ['dist/cogs'] } }, ['index.js', 'dist/cogs/a/index.js'], ['plugins/polls/a']],
])("a package with %j and %j adds its cogs to the project's", async (manifest, files, paths) => {
  const found = await pathsFound({ cogs: ['polls'] }, installed('bot/node_modules/polls', manifest, ...files))
  expect(found).toEqual([...paths, 'plugins/own'])
})

test('a scoped package is found in a workspace above, and can be ignored', async () => {
  const files = installed('node_modules/@acme/polls', {}, 'index.js')
  const cogs = ['src/cogs', '@acme/polls']
  expect(await pathsFound({ cogs }, files)).toEqual(['plugins/@acme/polls', 'plugins/own'])
  expect(await pathsFound({ cogs, ignore: ['@acme/polls'] }, files)).toEqual(['plugins/own'])
})

test('a package that is missing or has no cogs is an error, and a missing path is not', async () => {
  await expect(pathsFound({ cogs: ['polls'] })).rejects.toThrow(/npm install polls/)
  await expect(pathsFound({ cogs: ['polls'] }, installed('bot/node_modules/polls', {}))).rejects.toThrow(
    /polls has no cogs/,
  )
  expect(await pathsFound({ cogs: ['src/cogs', './extras', 'extras/poll', 'poll.ts'] })).toEqual([
    'plugins/own',
  ])
})
