import { timed } from '../rig/cpu.ts'
import { api, NO_LIMITS, PACING_OFF, quiet, type Row } from '../rig/rig.ts'
import { figure, inParallel, interleave, median, paired, spread } from '../rig/stats.ts'

const MOST_GROWTH = 20
const PATIENCE_MS = 300_000

export const growth: Row = async (rig) => {
  const [rounds, few, many] = rig.size([3, 100, 1000], [1, 10, 100])
  const sim = await rig.discord(NO_LIMITS)
  const runtime = await rig.cogwork(sim, {
    bundle: await rig.bundles.withCog('growth'),
    settings: PACING_OFF,
  })
  let marks = 0
  const cpuOf = async (queue: boolean, size: number): Promise<number> => {
    const mark = `done ${++marks}.`
    await quiet(runtime)
    const { cpuMs } = await timed(runtime, async () => {
      const { text: id } = await sim.command('/grow', { options: { queue, size, mark } })
      if (queue) {
        await inParallel(Array.from({ length: size }), 8, () => sim.command('/item'))
        await api(runtime, `/jobs/${id}/resume`, {})
      }
      await sim.waitForPost({ text: mark, timeoutMs: PATIENCE_MS })
    })
    return cpuMs
  }

  const rows = [['Work', `${figure(few)}: CPU, ms`, `${figure(many)}: CPU, ms`, 'Growth']]
  const verdicts = []
  for (const name of ['Steps in a run', 'Events in a queue']) {
    const measure = (size: number): Promise<number> => cpuOf(name.startsWith('Events'), size)
    await measure(few)
    const times = await interleave({ few, many }, rounds, measure)
    const ratios = paired(times.many, times.few, (a, b) => a / b)
    rows.push([name, spread(times.few), spread(times.many), `${spread(ratios, 1)} ×`])
    verdicts.push({
      target: `${name}: ten times as many cost at most ${MOST_GROWTH}×`,
      measured: `${spread(ratios, 1)} ×`,
      met: median(ratios) <= MOST_GROWTH,
    })
  }
  return { tables: [{ title: `Growth within one job: ${rounds} rounds`, rows }], verdicts }
}
