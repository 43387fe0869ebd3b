import { setTimeout as sleep } from 'node:timers/promises'
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import type { SimMessage } from '../../src/tools/simulator/index.ts'
import { timed } from '../rig/cpu.ts'
import { drive, signAll } from '../rig/load.ts'
import { NO_LIMITS, quiet, type Row, tallyOf } from '../rig/rig.ts'
import { figure, median } from '../rig/stats.ts'

const DEADLINE_MS = 3000
const SINGLES = 50
const ENTERED = /You have entered/

export const giveaway: Row = async (rig) => {
  const [crowd, sizes] = rig.size([1000, [1000, 10_000]], [50, [100, 200]])
  const sim = await rig.discord(NO_LIMITS)
  let people = 0
  const open = async (bot: LocalRuntime) => {
    sim.connect(bot.url)
    const channel = sim.world.addChannel(`draw${people}`).id
    await sim.command('/giveaway start prize:Tea when:1d', { user: 'admin', channel })
    const { payload } = await sim.click(sim.posts({ channel })[0] as SimMessage, 'Enter')
    const { member } = payload as { member?: { user: object } }
    const asAnother = () => ({
      ...payload,
      id: String(BigInt(payload.id) + BigInt(++people) * 2n ** 22n),
      member: { ...member, user: { ...member?.user, id: String(10n ** 18n + BigInt(people)) } },
    })
    return (count: number): Promise<Buffer[]> => signAll(sim, Array.from({ length: count }, asAnother))
  }
  const counted = async (bot: LocalRuntime): Promise<number> =>
    Number((await bot.query('select count(*) as entries from giveaway_entries'))[0]?.entries)

  const bot = await rig.cogwork(sim)
  const metered = await rig.cogwork(sim, {
    bundle: await rig.bundles.metered(await rig.bundles.production()),
  })
  const [presses, meteredPresses] = [await open(bot), await open(metered)]
  const fill = async (runtime: LocalRuntime, make: typeof presses, size: number): Promise<void> => {
    await drive(runtime.url, await make(Math.max(0, size - (await counted(runtime)))), 16, ENTERED)
    await quiet(runtime)
  }

  const rows: string[][] = []
  let slowest = 0
  for (const size of sizes) {
    await fill(bot, presses, size)
    const singles = await presses(SINGLES)
    let latencies: number[] = []
    const { cpuMs } = await timed(bot, async () => (latencies = await drive(bot.url, singles, 1, ENTERED)))
    const before = await counted(bot)
    // Past two seconds the first answer is a deferral, and the text follows.
    const most = Math.max(...(await drive(bot.url, await presses(crowd), crowd, /"type":[45]\b/)))
    await sleep(DEADLINE_MS).then(() => quiet(bot))
    const added = (await counted(bot)) - before
    if (added !== crowd) throw new Error(`${crowd} people pressed, and ${added} were counted.`)
    slowest = Math.max(slowest, most)

    await fill(metered, meteredPresses, size)
    const some = await meteredPresses(SINGLES)
    const { d1RowsRead, d1RowsWritten } = await tallyOf(metered, () => drive(metered.url, some, 1, ENTERED))
    const each = [median(latencies), cpuMs / SINGLES, d1RowsRead / SINGLES, d1RowsWritten / SINGLES]
    rows.push([figure(size), ...each.map((value) => figure(value, 1)), figure(most)])
  }
  return {
    tables: [
      {
        title: `Entering a giveaway: ${SINGLES} presses one by one, and then ${figure(crowd)} at once`,
        rows: [
          ['Entrants', 'ms', 'CPU, ms', 'D1 rows read', 'D1 rows written', 'Slowest of the crowd, ms'],
          ...rows,
        ],
      },
    ],
    verdicts: [
      {
        target: `${figure(crowd)} presses at once are all counted, and answered within ${figure(DEADLINE_MS)} ms`,
        measured: `${figure(slowest)} ms`,
        met: slowest <= DEADLINE_MS,
      },
    ],
  }
}
