import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { buildProject } from '../../../src/tools/build/index.ts'
import { tempCheckout } from '../temp-project.ts'

const { root, write, remove } = tempCheckout()
afterAll(remove)

/** Builds a project whose cog folder holds only these files. */
function build(files) {
  rmSync(join(root, 'src/cogs'), { recursive: true, force: true })
  write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/cogs/${name}`, text])))
  return buildProject({ root, print() {} })
}

const cog = (name, more = '') => `import { command } from 'cogwork'
  export function setup(bot) {
    const commands = [command({ name: '${name}', description: 'A test', run() {}, ${more} })]
    bot.addCog({ name: '${name}', description: 'A test', commands })
  }`
const using = (name, from) => `import { ${name} } from '${from}'\nexport const setup = () => ${name}()`

test('a bad import fails the cogs that reach it, each with its file and line, and no other', async () => {
  const { problems, commands } = await build({
    'a.ts': using('help', './_shared.ts'),
    'b.ts': using('help', './_shared.ts'),
    '_shared.ts': "\nimport { comand } from 'cogwork'\nexport const help = () => comand()",
    'c.ts': using('help', './nowhere.ts'),
    'good.ts': cog('good'),
  })
  expect(problems).toEqual([
    expect.stringMatching(/^a failed: src\/cogs\/_shared\.ts:2: .*"comand"/),
    expect.stringMatching(/^b failed: src\/cogs\/_shared\.ts:2: .*"comand"/),
    expect.stringMatching(/^c failed: src\/cogs\/c\.ts:1: .*nowhere/),
  ])
  expect(commands.map(({ name }) => name)).toEqual(['good'])
})

test('a file that was meant to be a cog gets a warning, and a helper gets none', async () => {
  const { problems } = await build({
    'anonymous.ts': 'export default (bot) => bot.addCog({})',
    'helper.ts': "export const help = () => ['alias']",
    'types.ts': 'export interface Shape {}',
    'good.ts': `import { help } from './helper.ts'\n${cog('good', 'aliases: help()')}`,
  })
  expect(problems).toEqual([expect.stringMatching(/^src\/cogs\/anonymous\.ts is not loaded/)])
})

test('more commands than Discord takes fail the build', async () => {
  const aliases = JSON.stringify(Array.from({ length: 99 }, (_, index) => `alias${index}`))
  await expect(build({ 'a.ts': cog('a', `aliases: ${aliases}`), 'b.ts': cog('b') })).rejects.toThrow(
    /b: With this cog the bot has 101 slash commands/,
  )
})
