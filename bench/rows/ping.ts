import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { timed } from '../rig/cpu.ts'
import { drive, signedRequests } from '../rig/load.ts'
import { type Row, tallyOf } from '../rig/rig.ts'
import { figure, interleave, median, paired, percentile, pluck, spread } from '../rig/stats.ts'

const CONNECTIONS = 16
const METERED_PINGS = 200
const WARM_UP_ROUNDS = 6

export const ping: Row = async (rig) => {
  const [rounds, count] = rig.size([31, 2000], [2, 500])
  const sim = await rig.discord()
  const contenders = {
    Cogwork: await rig.cogwork(sim),
    'discord-hono': await rig.peer('discord-hono', sim),
    'discord-hono, logging a line': await rig.peer('discord-hono-logging', sim),
  }
  const batches: Buffer[][] = []
  const batch = async (index: number): Promise<Buffer[]> =>
    (batches[index] ??= await signedRequests(sim, '/ping', count))
  const measure = async (runtime: LocalRuntime, round: number) => {
    const requests = await batch(round)
    let latencies: number[] = []
    const { wallMs, cpuMs } = await timed(runtime, async () => {
      latencies = await drive(runtime.url, requests, CONNECTIONS)
    })
    return { rate: (1000 * count) / wallMs, p99: percentile(latencies, 99), cpuUs: (1000 * cpuMs) / count }
  }
  await interleave(contenders, rig.size(WARM_UP_ROUNDS, 1), (runtime, round) =>
    measure(runtime, rounds + 1 + round),
  )
  const samples = await interleave(contenders, rounds, measure)
  await rig.profile(contenders.Cogwork, async (during) => {
    const requests = await batch(rounds)
    await during(() => drive(contenders.Cogwork.url, requests, CONNECTIONS))
  })

  const metered = await rig.cogwork(sim, {
    bundle: await rig.bundles.metered(await rig.bundles.production()),
  })
  const requests = await signedRequests(sim, '/ping', METERED_PINGS)
  await sim.command('/ping')
  const used = await tallyOf(metered, () => drive(metered.url, requests, CONNECTIONS))

  const against = (peer: keyof typeof contenders, share: number) => {
    const ratios = paired(pluck(samples.Cogwork, 'rate'), pluck(samples[peer], 'rate'))
    return {
      target: `/ping: at least ${share}× the rate of ${peer}`,
      measured: spread(ratios, 2),
      met: median(ratios) >= share,
    }
  }
  const rows = Object.entries(samples).map(([name, all]) => [
    name,
    spread(pluck(all, 'rate')),
    spread(pluck(all, 'p99'), 1),
    spread(pluck(all, 'cpuUs')),
  ])
  return {
    tables: [
      {
        title: `Signed /ping in a server, ${CONNECTIONS} connections: ${rounds} rounds of ${figure(count)}`,
        rows: [['', 'Requests/s', 'p99, ms', 'CPU a request, µs'], ...rows],
      },
    ],
    verdicts: [
      against('discord-hono, logging a line', 1),
      against('discord-hono', 0.8),
      {
        target: 'A warm /ping makes no D1 or object call',
        measured: `${used.d1Queries} and ${used.objectCalls} in ${used.workerRequests} requests`,
        met: used.workerRequests === METERED_PINGS && used.d1Queries + used.objectCalls === 0,
      },
    ],
  }
}
