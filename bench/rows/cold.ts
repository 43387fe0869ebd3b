import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { timed } from '../rig/cpu.ts'
import { drive, signedRequests } from '../rig/load.ts'
import { addSeats, peerRemind, reminderFor, type Seat } from '../rig/reminders.ts'
import { quiet, type Row } from '../rig/rig.ts'
import { startUpMs } from '../rig/start-up.ts'
import { figure, interleave, median, paired, pluck, spread } from '../rig/stats.ts'

const BUDGET = { startMs: 50, requestMs: 10 }
const DAY_MS = 86_400_000

export const cold: Row = async (rig) => {
  const [rounds, warmRounds, perRound] = rig.size([21, 7, 40], [2, 2, 5])
  const sim = await rig.discord()
  const ours = (await rig.bundles.production()).code
  const empty = (await rig.bundles.peer('empty')).code
  const scripts = {
    Cogwork: ours,
    'discord-hono': (await rig.bundles.peer('discord-hono')).code,
    padded: `${empty}\n//${'x'.repeat(ours.length)}`,
    unused: `${empty}\nfunction never() {${ours.replace(/^(import|export) [^;]*;/gm, '')}\n}`,
    empty,
  }
  const date = String(rig.bundles.project.worker.compatibilityDate)
  const starts = await interleave(scripts, rounds, (code) =>
    startUpMs({ code, assets: [], inputs: [] }, date),
  )
  const startUp = (name: keyof typeof starts): number[] => paired(starts[name], starts.empty, (a, b) => a - b)

  const contenders = { Cogwork: await rig.cogwork(sim), 'discord-hono': await rig.peer('discord-hono', sim) }
  const { Cogwork: bot } = contenders
  const remind = async (seat?: Seat): Promise<void> => {
    const { text } = await sim.command('/remind add when:tomorrow at 9am text:tea', seat)
    if (!text.includes('<t:')) throw new Error(`/remind add said: ${text}`)
  }
  const restart = async (runtime: LocalRuntime): Promise<void> => {
    await runtime.restart({ migrate: false })
    // Local D1 is a Worker in the same process. Starting it is not the bot's cost.
    await runtime.query('select 1')
    if (runtime === bot) sim.connect(bot.url)
  }

  const firstReminders: number[] = []
  const samples = await interleave(contenders, rounds, async (runtime) => {
    await restart(runtime)
    const requests = await signedRequests(sim, '/ping', 1)
    const reply = await timed(runtime, () => drive(runtime.url, requests, 1))
    if (runtime === bot) firstReminders.push((await timed(bot, () => remind(addSeats(sim, 1)[0]))).cpuMs)
    return reply
  })

  const remindAll = async (seats: Seat[]): Promise<void> => {
    for (const seat of seats) await remind(seat)
    await quiet(bot)
  }
  const bare = await rig.peer('bare-alarm', sim)
  const setBare = async (seats: Seat[]): Promise<void> => {
    for (const seat of seats) await peerRemind(bare)(reminderFor(seat, Date.now() + DAY_MS))
    await quiet(bare)
  }
  const setters = { ours: { runtime: bot, set: remindAll }, bare: { runtime: bare, set: setBare } }
  const cpuEach = async ({ runtime, set }: (typeof setters)['ours']): Promise<number> => {
    const seats = addSeats(sim, perRound)
    return (await timed(runtime, () => set(seats))).cpuMs / perRound
  }
  await interleave(setters, 1, cpuEach)
  const warm = await interleave(setters, warmRounds, cpuEach)
  // Making an object's database file is the platform's work, and is not billed to the Worker.
  const beyondBare = paired(warm.ours, warm.bare, (a, b) => a - b)
  await rig.profile(bot, async (during) => {
    await during(() => remindAll(addSeats(sim, perRound)))
    await restart(bot)
    await during(() => sim.command('/ping'))
  })

  const rows = (['Cogwork', 'discord-hono'] as const).map((name) => [
    name,
    figure(Buffer.byteLength(scripts[name]) / 1024),
    spread(startUp(name), 1),
    spread(pluck(samples[name], 'cpuMs'), 1),
    spread(pluck(samples[name], 'wallMs'), 1),
  ])
  return {
    tables: [
      {
        title: `Cold start: ${rounds} rounds. Start-up is workerd's CPU beyond that for an empty Worker`,
        rows: [
          ['', 'Bundle, KB', 'Start-up CPU, ms', 'First /ping CPU, ms', 'First /ping, ms'],
          ...rows,
          ["A comment of Cogwork's size", figure(ours.length / 1024), spread(startUp('padded'), 1)],
          ["Cogwork's code, never run", figure(ours.length / 1024), spread(startUp('unused'), 1)],
        ],
      },
      {
        title: "/remind add: all of workerd's CPU, so the Worker, the job's object and local D1 together",
        rows: [
          ['', 'CPU, ms'],
          ['First after a start', spread(firstReminders, 1)],
          [`Warm: ${warmRounds} rounds of ${perRound}`, spread(warm.ours, 1)],
          ['Creating a bare object with an alarm', spread(warm.bare, 1)],
          ['Warm, beyond that', spread(beyondBare, 1)],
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
        measured: `${figure(median(beyondBare), 1)} ms beyond a bare object, with the job's own code and D1`,
        met: median(beyondBare) <= BUDGET.requestMs,
      },
    ],
  }
}
