import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { cpuMs, timed } from '../rig/cpu.ts'
import { drive, signedRequests } from '../rig/load.ts'
import { addSeats, type Seat } from '../rig/reminders.ts'
import { quiet, type Row } from '../rig/rig.ts'
import { figure, interleave, median, paired, pluck, spread } from '../rig/stats.ts'

const BUDGET = { startMs: 50, requestMs: 10 }

export const cold: Row = async (rig) => {
  const [rounds, warmRounds, perRound] = rig.size([15, 7, 40], [2, 2, 5])
  const sim = await rig.discord()
  const contenders = {
    Cogwork: await rig.cogwork(sim),
    'discord-hono': await rig.peer('discord-hono', sim),
    empty: await rig.peer('empty', sim),
  }
  const { Cogwork: bot } = contenders
  const remind = async (seat?: Seat): Promise<void> => {
    const { text } = await sim.command('/remind add when:tomorrow at 9am text:tea', seat)
    if (!text.includes('<t:')) throw new Error(`/remind add said: ${text}`)
  }
  const restart = async (runtime: LocalRuntime): Promise<number> => {
    await runtime.restart({ migrate: false })
    const used = cpuMs(runtime)
    // Local D1 is a Worker in the same process. Starting it is not the bot's cost.
    await runtime.query('select 1')
    if (runtime === bot) sim.connect(bot.url)
    return used
  }

  const firstReminders: number[] = []
  const samples = await interleave(contenders, rounds, async (runtime) => {
    const startMs = await restart(runtime)
    if (runtime === contenders.empty) return { startMs, wallMs: 0, cpuMs: 0 }
    const requests = await signedRequests(sim, '/ping', 1)
    const reply = await timed(runtime, () => drive(runtime.url, requests, 1))
    if (runtime === bot) firstReminders.push((await timed(bot, () => remind(addSeats(sim, 1)[0]))).cpuMs)
    return { startMs, ...reply }
  })

  const remindAll = async (seats: Seat[]): Promise<void> => {
    for (const seat of seats) await remind(seat)
    await quiet(bot)
  }
  const warm: number[] = []
  for (let round = 0; round <= warmRounds; round++) {
    const seats = addSeats(sim, perRound)
    const used = await timed(bot, () => remindAll(seats))
    if (round > 0) warm.push(used.cpuMs / perRound)
  }
  await rig.profile(bot, async (during) => {
    await during(() => remindAll(addSeats(sim, perRound)))
    await restart(bot)
    await during(() => sim.command('/ping'))
  })

  const startUp = (name: keyof typeof samples): number[] =>
    paired(pluck(samples[name], 'startMs'), pluck(samples.empty, 'startMs'), (a, b) => a - b)
  const bundles = {
    Cogwork: await rig.bundles.production(),
    'discord-hono': await rig.bundles.peer('discord-hono'),
  }
  const rows = (['Cogwork', 'discord-hono'] as const).map((name) => [
    name,
    figure(Buffer.byteLength(bundles[name].code) / 1024),
    spread(startUp(name), 1),
    spread(pluck(samples[name], 'cpuMs'), 1),
    spread(pluck(samples[name], 'wallMs'), 1),
  ])
  return {
    tables: [
      {
        title: `Cold start: ${rounds} rounds. Start-up is workerd's CPU beyond that for an empty Worker`,
        rows: [['', 'Bundle, KB', 'Start-up CPU, ms', 'First /ping CPU, ms', 'First /ping, ms'], ...rows],
      },
      {
        title: "/remind add: all of workerd's CPU, so the Worker, the job's object and local D1 together",
        rows: [
          ['', 'CPU, ms'],
          ['First after a start', spread(firstReminders, 1)],
          [`Warm: ${warmRounds} rounds of ${perRound}`, spread(warm, 1)],
        ],
      },
    ],
    verdicts: [
      {
        target: `Start-up: under ${BUDGET.startMs} ms of CPU`,
        measured: `${figure(median(startUp('Cogwork')), 1)} ms`,
        met: median(startUp('Cogwork')) < BUDGET.startMs,
      },
      {
        target: `A warm /remind add: within ${BUDGET.requestMs} ms of CPU`,
        measured: `${figure(median(warm), 1)} ms, with its object and D1`,
        met: median(warm) <= BUDGET.requestMs,
      },
    ],
  }
}
