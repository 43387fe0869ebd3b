import { join } from 'node:path'
import { startBot } from 'cogwork/testing'
import { expect, onTestFinished, test } from 'vitest'
import { Simulator, serveSimulator } from '../../src/tools/simulator/index.ts'
import { tempCheckout } from '../tools/temp-project.ts'
import { serve } from './dev-server.ts'

test('plain `wrangler deploy` finds the cogs by itself, and what it would upload delivers a reminder', async () => {
  const folder = tempCheckout()
  onTestFinished(folder.remove)
  await using bot = await startBot({ root: folder.root, bundler: 'wrangler' })
  await bot.command('/remind add when:1h text:tea')
  await bot.advance('2h')
  expect(bot.posts({ text: 'tea' })).toHaveLength(1)
}, 120_000)

test('plain `wrangler dev` finds the cogs by itself, and delivers a reminder', async () => {
  const folder = tempCheckout()
  onTestFinished(folder.remove)
  const sim = new Simulator({ deadlineMs: 30_000 })
  onTestFinished((await serveSimulator(sim)).close)
  const settings = Object.entries({ ...sim.settings, ADMIN_TOKEN: 'admin-token-for-tests' })
  folder.write({ '.dev.vars': settings.map((pair) => pair.join('=')).join('\n') })
  const env = {
    ...process.env,
    // These keep wrangler off the network, and out of the home folder.
    CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    WRANGLER_SEND_METRICS: 'false',
    WRANGLER_SEND_ERROR_REPORTS: 'false',
    WRANGLER_HIDE_BANNER: 'true',
    XDG_CONFIG_HOME: join(folder.root, '.wrangler/home'),
  }
  const wrangler = (line) =>
    serve(process.execPath, ['node_modules/wrangler/bin/wrangler.js', ...line.split(' ')], {
      cwd: folder.root,
      env,
    })

  const migration = wrangler('d1 migrations apply DB --local')
  expect(await migration.exited, migration.output).toBe(0)
  const dev = wrangler('dev --ip 127.0.0.1 --port 0 --inspector-port 0')
  onTestFinished(() => dev.signal('SIGKILL'))
  const [, url] = await dev.waitFor(/Ready on .*?(http:\/\/127\.0\.0\.1:\d+)/)

  sim.connect(url)
  const headers = { authorization: 'Bearer admin-token-for-tests' }
  sim.register(await (await fetch(`${url}/api/commands`, { headers })).json())
  await sim.command('/remind add when:1s text:tea')
  expect((await sim.waitForPost({ text: 'tea' })).channel_id).toBe(sim.ids.general)
  // The build writes outside the folder that wrangler watches, or it would set itself off again.
  expect(dev.output.match(/Cogs loaded/g)).toHaveLength(1)
}, 180_000)
