import { setTimeout as sleep } from 'node:timers/promises'
import type { Simulator } from '../../src/tools/simulator/index.ts'
import { addSeats, cogworkRemind, latenessOf, setForOneInstant, warmUp } from '../rig/reminders.ts'
import { quiet, type Row } from '../rig/rig.ts'
import { figure, median, pluck, spread } from '../rig/stats.ts'

const PER_SECOND = 50
const PER_SEAT = 5
const LATENCY_MS = 50
const DEADLINE_MS = 3000
/** The profile covers the start, when every job wakes. */
const WAKING_MS = 3500
const PROBE_EVERY_MS = 200
const PROBES = ['/ping', '/remind list']

/** Runs commands from `from` until `done`, and gives the time to each one's first response. */
async function probe(sim: Simulator, from: number, done: Promise<unknown>): Promise<number[]> {
  const over = done.then(() => true)
  const times: Promise<number>[] = []
  await sleep(from - Date.now())
  do {
    const start = performance.now()
    const answer = sim.command(PROBES[times.length % PROBES.length] as string, { wait: false })
    times.push(answer.then(() => performance.now() - start).catch(() => Number.POSITIVE_INFINITY))
  } while (!(await Promise.race([over, sleep(PROBE_EVERY_MS)])))
  return Promise.all(times)
}

export const paced: Row = async (rig) => {
  const [rounds, count] = rig.size([3, 1000], [1, 200])
  const floorMs = (1000 * count) / PER_SECOND
  const sim = await rig.discord({ latencyMs: LATENCY_MS, globalLimit: { limit: PER_SECOND, windowMs: 1000 } })
  const runtime = await rig.cogwork(sim)
  const remind = cogworkRemind(sim)
  // One server has 95% of the reminders, and sets them first.
  const small = count / 20
  const seats = [
    ...addSeats(sim, (count - small) / PER_SEAT),
    ...Array.from({ length: small / PER_SEAT }, (_, n) =>
      addSeats(sim, 1, sim.world.addGuild(`small${n}`).id),
    ).flat(),
  ]
  const msEach = await warmUp(sim, remind, seats.slice(0, 40))
  const places = seats.flatMap((seat) => Array.from({ length: PER_SEAT }, () => seat))

  const samples = []
  for (let round = 0; round < rounds; round++) {
    const reminders = await setForOneInstant(remind, places, msEach)
    const seen = sim.requests.length
    const arriving = latenessOf(sim, reminders)
    const answers = await probe(sim, reminders[0]?.at ?? 0, arriving)
    const lateness = await arriving
    await quiet(runtime)
    const sends = sim.requests.slice(seen).filter(({ path }) => path.startsWith('/channels/'))
    samples.push({
      firstSecond: lateness.toSorted((a, b) => a - b)[PER_SECOND - 1] as number,
      last: Math.max(...lateness),
      smallLast: Math.max(...lateness.slice(-small)),
      limited: (100 * sends.filter(({ status }) => status === 429).length) / sends.length,
      usualAnswer: median(answers),
      slowestAnswer: Math.max(...answers),
    })
  }

  await rig.profile(runtime, async (during) => {
    const reminders = await setForOneInstant(remind, places, msEach)
    await sleep((reminders[0]?.at ?? 0) - Date.now() - 200)
    await during(() => sleep(WAKING_MS))
    await latenessOf(sim, reminders)
  })

  const [last, smallLast] = [pluck(samples, 'last'), pluck(samples, 'smallLast')]
  const [limited, slowest] = [pluck(samples, 'limited'), pluck(samples, 'slowestAnswer')]
  return {
    tables: [
      {
        title: `${figure(count)} reminders due at one instant, Discord allowing ${PER_SECOND} requests/s: ${rounds} rounds`,
        rows: [
          ['', 'Cogwork'],
          [`Last message, ms (the floor is ${figure(floorMs)})`, spread(last)],
          [`The first ${PER_SECOND} messages, ms`, spread(pluck(samples, 'firstSecond'))],
          [`Last of the ${small} from small servers, ms`, spread(smallLast)],
          ['Sends answered 429, %', spread(limited, 2)],
          ['Median command meanwhile, ms', spread(pluck(samples, 'usualAnswer'))],
          ['Slowest command meanwhile, ms', spread(slowest)],
        ],
      },
    ],
    verdicts: [
      {
        target: 'Paced: done within 1.08× the floor in every round',
        measured: `${spread(
          last.map((ms) => ms / floorMs),
          2,
        )} ×`,
        met: Math.max(...last) <= 1.08 * floorMs,
      },
      {
        target: 'Paced: under 1% answered 429',
        measured: `${figure(median(limited), 2)}%`,
        met: median(limited) < 1,
      },
      {
        target: 'Paced: every command answered within 3 s',
        measured: `${figure(Math.max(...slowest))} ms at worst`,
        met: Math.max(...slowest) < DEADLINE_MS,
      },
      {
        target: 'Paced: small servers done in the first half',
        measured: `after ${figure((100 * median(smallLast)) / median(last))}% of the time`,
        met: median(smallLast) < median(last) / 2,
      },
    ],
  }
}
