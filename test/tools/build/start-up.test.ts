// What a start reads is what a cold command waits for.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { buildProject, readProject } from '../../../src/tools/build/index.ts'
import { deployBundle, LocalRuntime } from '../../../src/tools/runtime/index.ts'
import { Simulator, serveSimulator } from '../../../src/tools/simulator/index.ts'
import { tempCheckout } from '../temp-project.ts'

/** Import any other package with `import()`, where it is used. */
const PACKAGES_AT_START = [
  ...['cronstrue', 'discord-interactions', 'drizzle-orm', 'hono', 'itty-durable', 'itty-router'],
]

const { root, write, remove } = tempCheckout()
afterAll(remove)
const folder = join(root, '.cogwork/worker')
const read = (name) => readFileSync(join(folder, name), 'utf8')
const modules = () => readdirSync(folder).filter((name) => name.endsWith('.js'))
/** Drizzle's own source maps point to a folder beside the package. */
const named = (source) => source.replace('node_modules/src/', 'node_modules/drizzle-orm/')
const packagesIn = (name) =>
  JSON.parse(read(`${name}.map`)).sources.flatMap(
    (source) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(named(source))?.[1] ?? [],
  )

/** The entry, the cogs that it lists, and all that those import at their top. */
function startUpModules() {
  const found = new Set(['worker.js'])
  for (const name of found) {
    const imports = name === 'worker.js' ? /"\.\/([^"]+\.js)"/g : /(?:from|import)"\.\/([^"]+\.js)"/g
    for (const [, imported] of read(name).matchAll(imports)) found.add(imported)
  }
  return [...found]
}

let bundle
beforeAll(async () => {
  write({
    'src/cogs/plugins/late/index.ts': `import { command } from 'cogwork'
      const run = async (ctx) => ctx.reply((await import('./_large.ts')).text)
      export const setup = (bot) =>
        bot.addCog({ name: 'late', description: 'Late', commands: [command({ name: 'late', description: 'Late', run })] })`,
    'src/cogs/plugins/late/_large.ts': "import words from './words.txt'\nexport const text = words",
    'src/cogs/plugins/late/words.txt': 'Read on first use',
  })
  bundle = await deployBundle(await readProject(root))
}, 120_000)

async function start(chunks) {
  const sim = new Simulator({ deadlineMs: 30_000 })
  onTestFinished((await serveSimulator(sim)).close)
  const runtime = await LocalRuntime.start({
    project: await readProject(root),
    bundle: { ...bundle, chunks },
    settings: sim.settings,
  })
  onTestFinished(() => runtime.close())
  sim.connect(runtime.url)
  sim.register((await runtime.inspect(sim.settings)).commands)
  return sim
}

test('a start reads only the listed packages', () => {
  const atStart = [...new Set(startUpModules().flatMap(packagesIn))]
  expect(atStart.filter((name) => !PACKAGES_AT_START.includes(name))).toEqual([])
  expect(atStart).toContain('hono')
  const sources = startUpModules().flatMap((name) => JSON.parse(read(`${name}.map`)).sources)
  const late = /operator\/|gateway\/shard\.ts|temp\/measures|giveaway\/draw|src\/tools/
  expect(sources.filter((source) => late.test(source))).toEqual([])
  expect(modules().flatMap(packagesIn)).toEqual(expect.arrayContaining(['@sentry/core', 'feedsmith']))
})

test('the everyday commands work with every other module missing', async () => {
  const sim = await start(
    Object.fromEntries(Object.entries(bundle.chunks).filter(([name]) => startUpModules().includes(name))),
  )
  expect((await sim.command('/ping')).text).toMatch(/pong/i)
  await sim.command('/remind add when:1s text:tea')
  await sim.waitForPost({ text: 'tea' })
  expect((await sim.command('/late')).text).toMatch(/went wrong/)
})

test("what an author's cog imports late is uploaded, with its text files", async () => {
  const sim = await start(bundle.chunks)
  expect((await sim.command('/late')).text).toBe('Read on first use')
})

test('a build leaves no module of an earlier one to be uploaded', async () => {
  const large = modules().find((name) => name.startsWith('_large'))
  write({ 'src/cogs/plugins/late/_large.ts': "export const text = 'Changed'" })
  await buildProject({ root, print() {} })
  expect(existsSync(join(folder, large))).toBe(false)
  expect(readdirSync(folder).filter((name) => /^_large.*\.js$|\.txt$/.test(name))).toHaveLength(1)
})
