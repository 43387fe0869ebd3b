// One `npm start` in a copy of the repository, used as a person would. The tests run in order.
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { runCli, sealedEnv } from '../tools/cli/run-cli.ts'
import { isAlive, tempCheckout } from '../tools/temp-project.ts'
import { descendants, npmStart } from './dev-server.ts'

const foo = (answer, name = 'foo') => `import { type Bot, command } from 'cogwork'

const foo = command({
  name: '${name}',
  aliases: ['bar', 'baz'],
  description: 'Says hello',
  run: (ctx) => ctx.reply('${answer}'),
})

export const setup = (bot: Bot) => bot.addCog({ name: 'foo', description: 'A greeting', commands: [foo] })
`

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 })

const folder = tempCheckout()
let dev
beforeAll(async () => {
  dev = npmStart(folder.root)
  await dev.waitFor(/Ready\./)
})
afterAll(async () => {
  await dev?.signal('SIGKILL')
  folder.remove()
})

const address = async (name) => (await dev.waitFor(new RegExp(`${name}: +(http://127\\.0\\.0\\.1:\\d+)`)))[1]

test('it serves a healthy Worker and the playground, with nothing to warn of', async () => {
  expect(await (await fetch(`${await address('Worker')}/health`)).json()).toMatchObject({ ok: true })
  expect(await (await fetch(await address('Playground'))).text()).toMatch(/<!doctype html>/i)
  expect(dev.output).toMatch(/Loaded (\d+) of \1 cogs/)
  expect(dev.output).not.toMatch(/warn|error/i)
})

test('a typed reminder arrives, and chat reaches the bot through the Gateway, also after a crash', async () => {
  await dev.type('/remind add when:2s text:tea', /#general Cogwork: .*@\w+.*tea/s)
  await dev.type('!ping', /pong/i)
  await dev.type('.crash', /running again/)
  await dev.type('!ping', /pong/i)
})

test('cogwork jobs finds the running bot with no setting', async () => {
  await dev.type('/remind add when:1d text:stretch', /stretch/)
  const env = sealedEnv(join(folder.root, 'home'))
  const { stdout, text } = await runCli(['jobs', 'list', '--live'], { cwd: folder.root, env })
  expect(stdout, text).toMatch(/ reminder +idle .*stretch/)
})

test('a mistake at the prompt is explained', async () => {
  await dev.type('/nonsense', /no .*nonsense/i)
  await dev.type('.nonsense', /There is no \.nonsense/)
})

test('a new cog answers to its name and aliases and shows in /help, beside a broken and an unconfigured one', async () => {
  const files = {
    'src/cogs/plugins/foo.ts': foo('Hello from foo'),
    'src/cogs/plugins/broken.ts': "export function setup() {\n  throw new Error('a loose spring')\n}",
    'src/cogs/plugins/mistyped.ts': 'export function setup() {\n  const = 1\n}',
    'src/cogs/plugins/weather.ts': "export const setup = (bot) => bot.config.require('WEATHER_KEY')",
  }
  await dev.after(() => folder.write(files), /Reloaded/)
  for (const name of ['foo', 'bar', 'baz']) await dev.type(`/${name}`, /Hello from foo/)
  await dev.type('/help', /foo.*A greeting/s)
  await dev.type('.as admin\n/cogs list', /(?=.*a loose spring)(?=.*mistyped\.ts:2)(?=.*WEATHER_KEY)/s)
})

test('a changed cog is picked up, and a change that Discord would reject leaves the last one running', async () => {
  const change = (text, pattern) =>
    dev.after(() => folder.write({ 'src/cogs/plugins/foo.ts': text }), pattern)
  await change(foo('Never seen', 'Not A Name'), /Not A Name.*previous code is still running/s)
  await dev.type('/foo', /Hello from foo/)
  await change(foo('Hello again'), /Reloaded/)
  await dev.type('/foo', /Hello again/)
})

test('a busy port and a state folder in use are clear errors', async () => {
  const server = createServer()
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address()
  const onBusyPort = npmStart(folder.root, ['--port', String(port)])
  expect(await onBusyPort.exited).toBe(1)
  server.close()
  expect(onBusyPort.output).toContain(`Port ${port} on 127.0.0.1 is in use`)

  const second = npmStart(folder.root)
  expect(await second.exited).toBe(1)
  expect(second.output).toContain('Another dev server')
})

test.runIf(process.platform === 'linux')(
  'it outlives its input, and Ctrl-C leaves nothing behind',
  async () => {
    await dev.type('/remind add when:1d text:survive a restart', /survive a restart/)
    dev.child.stdin.end()
    const processes = descendants(dev.child.pid)
    expect(processes.length).toBeGreaterThan(1)
    expect((await fetch(`${await address('Worker')}/health`)).status).toBe(200)

    await dev.signal('SIGINT')
    await vi.waitFor(() => expect(processes.filter(isAlive)).toEqual([]), { timeout: 15_000 })
    expect(existsSync(join(folder.root, '.cogwork/dev.json'))).toBe(false)
  },
)

test.runIf(process.platform === 'linux')(
  'state survives a restart, and stopping npm alone stops everything',
  async () => {
    dev = npmStart(folder.root)
    await dev.waitFor(/Ready\./)
    await dev.type('.as admin\n/remind list', /survive a restart/)
    await dev.type('!foo', /Hello again/)

    const processes = descendants(dev.child.pid)
    dev.child.kill('SIGTERM')
    await vi.waitFor(() => expect(processes.filter(isAlive)).toEqual([]), { timeout: 15_000 })
  },
)
