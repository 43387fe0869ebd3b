import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { timed } from '../rig/cpu.ts'
import { addSeats, cogworkRemind, reminderFor, secondAfter } from '../rig/reminders.ts'
import { quiet, type Rig, type Row, tallyOf } from '../rig/rig.ts'
import { figure, interleave, median, paired, spread } from '../rig/stats.ts'

const DAY_MS = 86_400_000
const OVERDUE = 10
const FLAT = 1.2
const WORK = ['/remind add', '/jobs list', 'The sweep'] as const

/**
 * Copies a real job's row. Half of the copies are in its server, where four in five have finished and the rest are
 * live jobs of another type; the other half are live reminders in 1,000 other servers. None has an object or is due.
 */
async function fill(runtime: LocalRuntime, total: number): Promise<void> {
  const [model = {}] = await runtime.query('select * from jobs limit 1')
  const finished = 'n % 2 = 0 and n % 10 > 0'
  const changed: Record<string, string> = {
    id: "printf('f%015d', n)",
    scope: "iif(n % 2 = 0, scope, 'guild:' || (n % 2000))",
    type: "iif(n % 10 = 0, 'filler', type)",
    stage: `iif(${finished}, 2, 0)`,
    status: `iif(${finished}, 'completed', status)`,
    owner_id: 'cast(n % 5000 as text)',
    created_at: 'created_at - n',
  }
  const columns = Object.keys(model)
  await runtime.query(
    `with recursive numbers(n) as (select (select count(*) + 1 from jobs) union all select n + 1 from numbers where n < ?)
     insert into jobs (${columns}) select ${columns.map((name) => changed[name] ?? name)} from numbers, jobs where id = ?`,
    total,
    model.id,
  )
}

async function startWith(rig: Rig, total: number) {
  const sim = await rig.discord()
  const runtime = await rig.cogwork(sim)
  const add = (): Promise<void> => {
    const [seat] = addSeats(sim, 1)
    return cogworkRemind(sim)(reminderFor(seat as NonNullable<typeof seat>, secondAfter(DAY_MS)))
  }
  for (let count = 0; count < OVERDUE; count++) await add()
  const real = JSON.stringify((await runtime.query('select id from jobs')).map(({ id }) => id))
  await fill(runtime, total)
  const work: Record<(typeof WORK)[number], () => Promise<unknown>> = {
    '/remind add': add,
    async '/jobs list'() {
      const { text } = await sim.command('/jobs list', { user: 'admin' })
      if (!text.includes('bench')) throw new Error(`/jobs list said: ${text}`)
    },
    'The sweep': () => runtime.cron(),
  }
  const makeOverdue = (): Promise<unknown> =>
    runtime.query('update jobs set check_at = 1 where id in (select value from json_each(?))', real)
  return { sim, runtime, work, makeOverdue }
}

export const scale: Row = async (rig) => {
  const [rounds, few, many] = rig.size([41, 10_000, 100_000], [3, 1000, 10_000])
  const bots = { few: await startWith(rig, few), many: await startWith(rig, many) }

  const times = []
  for (const name of WORK) {
    const measure = async ({ runtime, work, makeOverdue }: (typeof bots)['few']): Promise<number> => {
      if (name === 'The sweep') await makeOverdue()
      return (await timed(runtime, work[name])).wallMs
    }
    await interleave(bots, 5, measure)
    times.push(await interleave(bots, rounds, measure))
    for (const { runtime } of Object.values(bots)) await quiet(runtime)
  }

  const bundle = await rig.bundles.metered(await rig.bundles.production())
  const read = await interleave(bots, 1, async ({ sim, runtime, work, makeOverdue }) => {
    await runtime.restart({ bundle })
    sim.connect(runtime.url)
    const counts: number[] = []
    for (const name of WORK) {
      await work[name]()
      if (name === 'The sweep') await makeOverdue()
      counts.push((await tallyOf(runtime, work[name])).d1RowsRead)
    }
    return counts
  })

  const results = times.map((time, index) => ({
    name: WORK[index] as string,
    time,
    ratio: median(paired(time.many, time.few)),
    rows: [read.few[0]?.[index] ?? 0, read.many[0]?.[index] ?? 0] as const,
  }))
  return {
    tables: [
      {
        title: `At ${figure(few)} and ${figure(many)} job rows: ${rounds} rounds. The sweep finds ${OVERDUE} overdue`,
        rows: [
          [
            '',
            ...['ms', 'Rows read'].flatMap((unit) => [few, many].map((size) => `${unit} at ${figure(size)}`)),
          ],
          ...results.map(({ name, time, rows }) => [
            name,
            spread(time.few, 1),
            spread(time.many, 1),
            ...rows.map(String),
          ]),
        ],
      },
    ],
    verdicts: results.map(({ name, ratio, rows }) => ({
      target: `${name}: time and rows read within ${FLAT}× at ten times the rows`,
      measured: `${figure(ratio, 2)} × and ${figure(rows[1] / rows[0], 2)} ×`,
      met: ratio <= FLAT && rows[1] / rows[0] <= FLAT,
    })),
  }
}
