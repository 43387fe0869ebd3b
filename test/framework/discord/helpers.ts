import { onTestFinished, vi } from 'vitest'
import { readSettings } from '../../../src/framework/core/settings.ts'
import { Discord } from '../../../src/framework/discord/client.ts'
import { Rest } from '../../../src/framework/discord/rest.ts'
import { ids, Simulator } from '../../../src/tools/simulator/index.ts'

export const SEND = 'POST /channels/:id/messages'

/** Effects that make one attempt, so that a test sees exactly what the client does. */
function once(nonce) {
  const perform = (_name, action) => action({ key: 'key', nonce: nonce ?? crypto.randomUUID().slice(0, 25) })
  return { perform, read: perform }
}

/** A simulator in place of `fetch`, and a client for it. `isolate()` gives another client with no memory. */
export function setUp({ rules = {}, settings = {}, pacer = undefined } = {}) {
  const sim = new Simulator({ channelLimit: false, globalLimit: false, ...rules })
  vi.stubGlobal('fetch', sim.fetch)
  const lines = []
  for (const level of ['info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) => lines.push(JSON.parse(line)))
  }
  onTestFinished(() => {
    vi.useRealTimers()
    vi.unstubAllGlobals()
    vi.restoreAllMocks()
  })
  const isolate = (more = {}) => {
    const read = readSettings({ ...sim.settings, ...settings, ...more }).settings
    const rest = new Rest({ settings: read, pacer })
    const client = ({ nonce = undefined, scope = `guild:${ids.guild}` } = {}) =>
      new Discord(rest, once(nonce), scope)
    return { rest, settings: read, client, discord: client() }
  }
  return { sim, lines, isolate, ...isolate() }
}

/** The error that a call fails with. */
export const failure = (call) =>
  call.then(
    () => Promise.reject(new Error('The call succeeded.')),
    (error) => error,
  )
