import { setTimeout as sleep } from 'node:timers/promises'
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { cpuMs } from '../rig/cpu.ts'
import {
  addSeats,
  cogworkRemind,
  latenessOf,
  peerRemind,
  setForOneInstant,
  warmUp,
} from '../rig/reminders.ts'
import { NO_LIMITS, PACING_OFF, quiet, type Row } from '../rig/rig.ts'
import { interleave, median, paired, pluck, spread } from '../rig/stats.ts'

const LATENCY_MS = 50

export const burst: Row = async (rig) => {
  const [rounds, count] = rig.size([5, 200], [1, 20])
  const sim = await rig.discord({ ...NO_LIMITS, latencyMs: LATENCY_MS })
  const seats = addSeats(sim, count)
  const enter = async (runtime: LocalRuntime, remind = peerRemind(runtime)) => ({
    runtime,
    remind,
    msEach: await warmUp(sim, remind, seats.slice(0, 40)),
  })
  const contenders = {
    Cogwork: await enter(await rig.cogwork(sim, { settings: PACING_OFF }), cogworkRemind(sim)),
    'Bare alarm': await enter(await rig.peer('bare-alarm', sim)),
    'agents, one a job': await enter(await rig.peer('agents', sim)),
    'agents, one for all': await enter(await rig.peer('agents', sim, { SHARED_AGENT: 'all' })),
  }
  const prepare = async ({ remind, msEach }: (typeof contenders)['Cogwork']) => {
    const reminders = await setForOneInstant(remind, seats, msEach)
    await sleep((reminders[0]?.at ?? 0) - Date.now() - 200)
    return reminders
  }
  const samples = await interleave(contenders, rounds, async (contender) => {
    const reminders = await prepare(contender)
    const before = cpuMs(contender.runtime)
    const lateness = await latenessOf(sim, reminders)
    await quiet(contender.runtime)
    const cpu = (cpuMs(contender.runtime) - before) / count
    return { first: Math.min(...lateness), middle: median(lateness), last: Math.max(...lateness), cpu }
  })
  await rig.profile(contenders.Cogwork.runtime, async (during) => {
    const reminders = await prepare(contenders.Cogwork)
    await during(() => latenessOf(sim, reminders))
  })

  const against = (name: keyof typeof samples, target: string, holds: (ratio: number) => boolean) => {
    const ratios = paired(pluck(samples.Cogwork, 'last'), pluck(samples[name], 'last'))
    return {
      target: `Burst: last message ${target}`,
      measured: `${spread(ratios, 2)} ×`,
      met: holds(median(ratios)),
    }
  }
  const rows = Object.entries(samples).map(([name, all]) => [
    name,
    ...(['first', 'middle', 'last'] as const).map((key) => spread(pluck(all, key))),
    spread(pluck(all, 'cpu'), 1),
  ])
  return {
    tables: [
      {
        title: `${count} jobs due at one instant, Discord answering in ${LATENCY_MS} ms, pacing off: ${rounds} rounds`,
        rows: [['', 'First message, ms', 'Median, ms', 'Last, ms', 'CPU a job with clean-up, ms'], ...rows],
      },
    ],
    verdicts: [
      against('Bare alarm', "within 2× a bare alarm's", (ratio) => ratio <= 2),
      against('agents, one a job', 'ahead of agents, one a job', (ratio) => ratio < 1),
      against('agents, one for all', 'ahead of agents, one for all', (ratio) => ratio < 1),
    ],
  }
}
