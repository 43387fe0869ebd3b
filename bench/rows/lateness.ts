import {
  addSeats,
  cogworkRemind,
  latenessOf,
  peerRemind,
  reminderFor,
  secondAfter,
  setAll,
  warmUp,
} from '../rig/reminders.ts'
import type { Row } from '../rig/rig.ts'
import { figure, percentile } from '../rig/stats.ts'

/** workerd evicts an object after 10 idle seconds, and a real reminder wakes from that. */
const EVICTED_MS = 16_000

export const lateness: Row = async (rig) => {
  const [count, leadMs] = rig.size([100, EVICTED_MS], [5, 4000])
  const sim = await rig.discord()
  const seats = addSeats(sim, count)
  await rig.cogwork(sim)
  const reminds = { Cogwork: cogworkRemind(sim), 'Bare alarm': peerRemind(await rig.peer('bare-alarm', sim)) }
  for (const remind of Object.values(reminds)) await warmUp(sim, remind, seats.slice(0, 20))

  // Each has one a second, half a second after the other's.
  const start = secondAfter(leadMs)
  const series = await Promise.all(
    Object.values(reminds).map(async (remind, turn) => {
      const reminders = seats.map((seat, index) => reminderFor(seat, start + 1000 * index + 500 * turn))
      await setAll(remind, reminders)
      return latenessOf(sim, reminders)
    }),
  )

  const [ours = [], bare = []] = series
  const gap = percentile(ours, 99) - percentile(bare, 99)
  const rows = Object.keys(reminds).map((name, turn) => [
    name,
    ...[0, 50, 90, 99, 100].map((percent) => figure(percentile(series[turn] ?? [], percent))),
  ])
  return {
    tables: [
      {
        title: `One reminder at a time, ms from its time to its arrival: ${count} each`,
        rows: [['', 'Least', 'Median', 'p90', 'p99', 'Most'], ...rows],
      },
    ],
    verdicts: [
      {
        target: 'One reminder: never early',
        measured: `${ours.filter((ms) => ms < 0).length} of ${count} early`,
        met: Math.min(...ours) >= 0,
      },
      {
        target: "One reminder: p99 within 25 ms of a bare alarm's",
        measured: `${figure(gap)} ms later`,
        met: gap <= 25,
      },
    ],
  }
}
