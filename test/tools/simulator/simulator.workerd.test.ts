import { expect, it, onTestFinished, vi } from 'vitest'
import { COMMANDS, client, setUp } from './helpers.ts'

it('signs interactions and stands in for fetch inside workerd', async () => {
  const { sim } = setUp({ deadlineMs: 30_000 })
  vi.stubGlobal('fetch', sim.fetch)
  onTestFinished(() => void vi.unstubAllGlobals())
  sim.register(COMMANDS)
  sim.connect('http://bot.invalid', async (request) => {
    await client(sim, fetch).post('posted')
    return Response.json({ type: 4, data: { content: request.headers.get('x-signature-ed25519') } })
  })
  expect((await sim.command('/ping')).text).toMatch(/^[0-9a-f]{128}$/)
  expect((await sim.waitForPost()).content).toBe('posted')
})
