import { addListeners } from '../rig/listeners.ts'
import { NO_LIMITS, PACING_OFF, quiet, type Row, tallyOf } from '../rig/rig.ts'
import { figure, interleave, median, paired, spread } from '../rig/stats.ts'

/** For one invocation on the free plan. */
const FREE = { mostFetches: 50, mostD1Queries: 50, mostInternalCalls: 1000 } as const
const LIMITED = Object.keys(FREE) as (keyof typeof FREE)[]
const LINEAR = 1.2

export const fanout: Row = async (rig) => {
  const [rounds, few, many] = rig.size([5, 100, 1000], [1, 10, 100])
  const bundle = await rig.bundles.withCog('listeners')
  const start = async (count: number) => {
    const sim = await rig.discord(NO_LIMITS)
    const runtime = await rig.cogwork(sim, { bundle, settings: PACING_OFF })
    return { count, runtime, dispatch: await addListeners(sim, runtime, count) }
  }
  const bots = { few: await start(few), many: await start(many) }
  const measure = async ({ runtime, dispatch }: (typeof bots)['few']): Promise<number> => {
    await quiet(runtime)
    const ms = await dispatch()
    await quiet(runtime)
    return ms
  }
  await interleave(bots, 1, measure)
  const times = await interleave(bots, rounds, measure)
  await rig.profile(bots.many.runtime, (during) => during(bots.many.dispatch))

  const metered = await rig.bundles.metered(bundle)
  const used = await interleave(bots, 1, async ({ runtime, dispatch }) => {
    await runtime.restart({ bundle: metered })
    return tallyOf(runtime, dispatch)
  })

  const growth = paired(times.many, times.few, (a, b) => a / many / (b / few))
  const most = LIMITED.map((key) => Math.max(...[...used.few, ...used.many].map((tally) => tally[key])))
  const rows = (['few', 'many'] as const).map((size) => [
    figure(bots[size].count),
    spread(times[size]),
    figure(median(times[size]) / bots[size].count, 2),
    ...LIMITED.map((key) => String(used[size][0]?.[key])),
  ])
  return {
    tables: [
      {
        title: `One event to many jobs, each of which posts, pacing off: ${rounds} rounds. "Most" is in one invocation`,
        rows: [
          ['Jobs', 'Last message, ms', 'ms a job', 'Most fetches', 'Most D1 queries', 'Most internal calls'],
          ...rows,
        ],
      },
    ],
    verdicts: [
      {
        target: `One event: linear (time a job within ${LINEAR}× at ten times the jobs)`,
        measured: `${spread(growth, 2)} ×`,
        met: median(growth) <= LINEAR,
      },
      {
        target: 'One event: at most 50 fetches, 50 D1 queries and 1,000 internal calls an invocation',
        measured: most.join(', '),
        met: LIMITED.every((key, index) => (most[index] as number) <= FREE[key]),
      },
    ],
  }
}
