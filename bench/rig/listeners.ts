// Drives the cog in workers/listeners.ts.
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { ids, type Simulator } from '../../src/tools/simulator/index.ts'
import { latenessOf } from './reminders.ts'
import { api } from './rig.ts'
import { inParallel } from './stats.ts'

/** Clear of the numbers in reminders' texts. */
let nextNumber = 1e9

/** Makes `count` listening jobs. Gives a function that sends them one event, and gives the time to the last message. */
export async function addListeners(
  sim: Simulator,
  runtime: LocalRuntime,
  count: number,
): Promise<() => Promise<number>> {
  const numbers = Array.from({ length: count }, (_, number) => number)
  await inParallel(numbers, 8, async (number) => {
    const { text } = await sim.command('/listen', { options: { channel: ids.general, number } })
    if (text !== 'Listening.') throw new Error(`/listen said: ${text}`)
  })
  return async () => {
    const [first, at] = [nextNumber, Date.now()]
    nextNumber += count
    await api(runtime, '/events', { name: 'bench.tick', scope: `guild:${ids.guild}`, data: { first } })
    const expected = numbers.map((number) => ({ at, text: `bench${first + number}x` }))
    return Math.max(...(await latenessOf(sim, expected)))
  }
}
