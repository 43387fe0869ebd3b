import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { discoverCogs } from '../../../src/tools/build/discover.ts'
import { findSetup } from '../../../src/tools/build/find-setup.ts'
import { writeCogIndex } from '../../../src/tools/build/index.ts'
import { tempFolder } from '../temp-project.ts'

const COG = 'export function setup() {}'

describe('findSetup', () => {
  test.each([
    ['a.ts', 'export function setup(bot: Bot) {}', 'named'],
    ['a.ts', 'export async function setup() {}', 'named'],
    ['a.ts', 'export const a = 1, setup: Setup = () => {}', 'named'],
    ['a.js', 'export const { setup } = make()', 'named'],
    ['a.js', 'export const [, { x: setup }] = make()', 'named'],
    ['a.js', 'function setup() {}\nexport { setup }', 'named'],
    ['a.js', 'const go = () => {}\nexport { go as setup }', 'named'],
    ['a.js', 'const go = () => {}\nexport { go as "setup" }', 'named'],
    ['a.mjs', 'export { setup } from "./_b.js"', 'named'],
    ['a.mts', 'export { default as setup } from "./_b.ts"', 'named'],
    ['a.ts', 'export function setup(a: A): void\nexport function setup(a: B) {}', 'named'],
    ['a.tsx', 'export const setup = () => <b />', 'named'],
    ['a.ts', '\uFEFFexport function setup() {}\r\n', 'named'],
    ['a.cjs', 'exports.setup = () => {}', 'named'],
    ['a.ts', 'export default function setup() {}', 'default'],
    ['a.ts', 'const setup = () => {}\nexport default setup', 'default'],
    ['a.ts', 'const setup = () => {}\nexport { setup as default }', 'default'],
    ['a.ts', 'export default { setup() {} } satisfies Cog', 'member'],
    ['a.ts', 'const cog = { setup() {} }\nexport default cog', 'member'],
    ['a.cjs', 'function setup() {}\nmodule.exports = { setup }', 'member'],
    ['a.cts', 'function setup() {}\nexport = { setup }', 'member'],
  ])('%s: %j exports it', (file, source, form) => {
    expect(findSetup(file, source)).toEqual({ kind: 'setup', form })
  })

  test.each([
    '// export function setup() {}',
    '/* export const setup = 1 */',
    'export const text = `\nexport function setup() {}`',
    'export const pattern = /export function setup/',
    'export type setup = () => void',
    'export interface setup {}',
    'export type { setup } from "./b.ts"',
    'export { type setup } from "./b.ts"',
    'export declare function setup(): void',
    'export { setup as other } from "./b.ts"',
    'export namespace inner { export function setup() {} }',
    'export class Thing { setup() {} }',
    'export function outer() { function setup() {} }',
    '',
  ])('%j does not', (source) => {
    expect(findSetup('a.ts', source).kind).toBe('none')
  })

  test.each([
    ['// 😀 é 日本語 日本語 日本語\n\nfunction setup() {}\n\n\n\n\n', 'unexported', 3],
    ['\r\nconst setup = () => {}\r\nexport { setup as other }', 'unexported', 2],
    ['// 😀😀😀😀😀😀\nexport function setup() {\n  const = 1\n}\n\n\n\n', 'syntax-error', 3],
    ['export function setup() {}\nlet a\nlet a', 'syntax-error', 3],
  ])('%j is %s at line %i', (source, kind, line) => {
    expect(findSetup('a.ts', source)).toMatchObject({ kind, line })
  })
})

describe('discoverCogs', () => {
  function folderOf(files) {
    const folder = tempFolder(files)
    onTestFinished(folder.remove)
    return folder.root
  }
  const cogsAt = (...paths) => Object.fromEntries(paths.map((path) => [path, COG]))
  const discover = (root, options = {}) =>
    discoverCogs({ root, base: join(root, 'cogs'), sources: ['cogs'], ...options })
  const paths = async (root, options) => (await discover(root, options)).cogs.map(({ path }) => path)

  test('takes eligible files at any depth, and runs none', async () => {
    const left = [
      '_a.ts',
      '_lib/a.ts',
      '.#a.ts',
      'a.test.ts',
      'a.spec.js',
      'a.d.ts',
      'a.md',
      'node_modules/a.js',
    ]
    const root = folderOf({
      ...cogsAt('cogs/top.js', 'cogs/modules/deep/er/a.mts', 'cogs/folder.ts/b.ts', 'cogs/contest.ts'),
      ...cogsAt(...left.map((name) => `cogs/plugins/${name}`)),
      'cogs/plugins/helper.ts': 'export const help = 1',
      'cogs/plugins/exits.js': `process.exit(1)\n${COG}`,
    })
    expect(await paths(root)).toEqual(['contest', 'folder.ts/b', 'modules/deep/er/a', 'plugins/exits', 'top'])
  })

  test('takes a file, a folder or a missing folder, and nothing twice', async () => {
    const root = folderOf(cogsAt('cogs/modules/a.ts', 'cogs/modules/b.ts', 'cogs/plugins/c.ts'))
    symlinkSync(join(root, 'cogs/modules/b.ts'), join(root, 'cogs/modules/again.ts'))
    symlinkSync(join(root, 'cogs/modules'), join(root, 'cogs/modules/loop'))
    symlinkSync(join(root, 'nowhere.ts'), join(root, 'cogs/modules/dangling.ts'))
    const sources = ['cogs/modules/a.ts', 'cogs/modules', 'cogs/services']
    expect(await paths(root, { sources })).toEqual(['modules/a', 'modules/b'])
  })

  test('leaves out a module whose parent or twin is loaded, and says so', async () => {
    const files = ['feed/index.ts', 'feed/poll.ts', 'feed-two.ts', 'x.js', 'x.ts', 'x/y.ts']
    const root = folderOf({
      ...cogsAt(...files.map((name) => `cogs/modules/${name}`)),
      'cogs/modules/feed/helper.ts': 'function setup() {}',
    })
    const { cogs, notes } = await discover(root)
    expect(cogs.map(({ file }) => file.split('modules/')[1])).toEqual([
      'feed/index.ts',
      'feed-two.ts',
      'x.ts',
    ])
    expect(notes).toHaveLength(3)
    expect(notes[0]).toMatch(/feed\/poll\.ts is not loaded by itself, because .*feed\/index\.ts is/)
  })

  test('ignores by name, path or folder, even a broken file', async () => {
    const root = folderOf({
      ...cogsAt('cogs/a/one.ts', 'cogs/a/two.ts', 'cogs/a/oneself.ts', 'cogs/b/x.ts', 'cogs/c/index.ts'),
      'cogs/a/broken.ts': '{',
    })
    expect(await paths(root, { ignore: ['ONE', 'a/two.ts', 'b/', 'c', 'broken'] })).toEqual(['a/oneself'])
  })

  test('reports a fault with file and line, and keeps its neighbours', async () => {
    const root = folderOf({
      'cogs/plugins/index.ts': '\nexport {',
      'cogs/plugins/shy.ts': '\n\nfunction setup() {}',
      'cogs/plugins/good.ts': COG,
    })
    expect((await discover(root)).cogs.map(({ problem }) => problem)).toEqual([
      expect.stringMatching(/^cogs\/plugins\/index\.ts:2: /),
      undefined,
      expect.stringMatching(/^cogs\/plugins\/shy\.ts:3: `setup` is not exported/),
    ])
  })

  test('makes outside cogs plugins, unless they have priority folders', async () => {
    const root = folderOf(
      cogsAt('one.ts', 'quiz/index.ts', 'pack/a.ts', 'pack/services/b.ts', 'dice/index.ts'),
    )
    expect(await paths(root, { sources: ['one.ts', 'quiz', 'pack', 'dice/index.ts'] })).toEqual([
      'plugins/dice',
      'plugins/one',
      'plugins/pack/a',
      'plugins/quiz',
      'services/b',
    ])
  })

  test('writeCogIndex lists compiled cogs for the package', async () => {
    const root = folderOf({ ...cogsAt('modules/a.js'), 'modules/a.d.ts': '', 'index.js': 'export {}' })
    await writeCogIndex(root)
    expect(readFileSync(join(root, 'index.js'), 'utf8')).toContain(
      '{ path: "modules/a", load: () => import("./modules/a.js"), builtIn: true }',
    )
  })
})
