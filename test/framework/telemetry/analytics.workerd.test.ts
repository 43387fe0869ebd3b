import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { expect, test } from 'vitest'
import { command, createWorker } from '../../../src/framework/index.ts'
import { Simulator } from '../../../src/tools/simulator/index.ts'

test('a Worker with ANALYTICS bound writes a point for each cog loaded and each command', async () => {
  const hello = command({ name: 'hello', description: 'Hello', run: (ctx) => ctx.reply('Hello.') })
  const setup = (bot) => bot.addCog({ name: 'greeter', description: 'Greets', commands: [hello] })
  const worker = createWorker({ cogs: [{ path: 'plugins/greeter', load: async () => ({ setup }) }] })
  const points = []
  const sim = new Simulator({ deadlineMs: 30_000 })
  const bound = { ...env, ...sim.settings, ANALYTICS: { writeDataPoint: (point) => points.push(point) } }
  const context = createExecutionContext()
  sim.register([{ name: 'hello', description: 'Hello' }])
  sim.connect('http://bot.invalid', (request) => worker.handler.fetch(request, bound, context))

  expect((await sim.command('/hello', { channel: 'dm' })).text).toBe('Hello.')
  await waitOnExecutionContext(context)
  expect(points.map(({ blobs }) => blobs.slice(0, 4))).toEqual(
    expect.arrayContaining([
      ['cog.load', 'loaded', 'greeter', ''],
      ['command', 'ok', 'greeter', 'hello'],
    ]),
  )
})
