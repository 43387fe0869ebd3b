import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { timed } from '../rig/cpu.ts'
import { drive, signedRequests } from '../rig/load.ts'
import { addSeats, peerRemind, reminderFor, type Seat } from '../rig/reminders.ts'
import { quiet, type Row } from '../rig/rig.ts'
import { startUpMs } from '../rig/start-up.ts'
import { figure, interleave, median, paired, pluck, spread } from '../rig/stats.ts'

/** As shares of the release's CPU. */
const TARGET = { start: 0.6, firstRequest: 0.4 }
const REQUEST_MS = 10
const DAY_MS = 86_400_000

export const cold: Row = async (rig) => {
  const [rounds, warmRounds, perRound] = rig.size([21, 7, 40], [2, 2, 5])
  const sim = await rig.discord()
  const release = await rig.bundles.release()
  const bundles = {
    Cogwork: await rig.bundles.production(),
    'The release': release.bundle,
    'discord-hono': await rig.bundles.peer('discord-hono'),
    empty: await rig.bundles.peer('empty'),
  }
  const date = String(rig.bundles.project.worker.compatibilityDate)
  const starts = await interleave(bundles, rounds, (bundle) => startUpMs(bundle, date))
  const startUp = (name: keyof typeof starts): number[] => paired(starts[name], starts.empty, (a, b) => a - b)

  const contenders = {
    'The release': await rig.cogwork(sim, release),
    Cogwork: await rig.cogwork(sim),
    'discord-hono': await rig.peer('discord-hono', sim),
  }
  const { Cogwork: bot } = contenders
  const remind = async (seat?: Seat): Promise<void> => {
    const { text } = await sim.command('/remind add when:tomorrow at 9am text:tea', seat)
    if (!text.includes('<t:')) throw new Error(`/remind add said: ${text}`)
  }
  const restart = async (runtime: LocalRuntime): Promise<void> => {
    await runtime.restart({ migrate: false })
    // Local D1 is a Worker in the same process. Starting it is not the bot's cost.
    await runtime.query('select 1')
    sim.connect(runtime.url)
  }

  const samples = await interleave(contenders, rounds, async (runtime) => {
    await restart(runtime)
    const requests = await signedRequests(sim, '/ping', 1)
    const reply = await timed(runtime, () => drive(runtime.url, requests, 1))
    const reminds = runtime !== contenders['discord-hono']
    const reminder = reminds ? await timed(runtime, () => remind(addSeats(sim, 1)[0])) : undefined
    return { ...reply, reminderMs: reminder?.cpuMs ?? 0 }
  })
  sim.connect(bot.url)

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
    await restart(bot)
    await during(() => sim.command('/ping'))
    await during(() => remind(addSeats(sim, 1)[0]))
  })

  const rows = (['Cogwork', 'The release', 'discord-hono'] as const).map((name) => [
    name,
    spread(startUp(name), 1),
    spread(pluck(samples[name], 'cpuMs'), 1),
    name === 'discord-hono' ? '' : spread(pluck(samples[name], 'reminderMs'), 1),
  ])
  const against = (what: string, share: number, of: (name: 'Cogwork' | 'The release') => number[]) => {
    const ratios = paired(of('Cogwork'), of('The release'))
    return {
      target: `${what}: at most ${share}× the release's CPU`,
      measured: `${spread(ratios, 2)} ×`,
      met: median(ratios) <= share,
    }
  }
  return {
    tables: [
      {
        title: `Cold start: ${rounds} rounds. Start-up is workerd's CPU beyond that for an empty Worker`,
        rows: [['CPU, ms', 'Start-up', 'First /ping', 'First /remind add'], ...rows],
      },
      {
        title: "/remind add: all of workerd's CPU, so the Worker, the job's object and local D1 together",
        rows: [
          ['', 'CPU, ms'],
          [`Warm: ${warmRounds} rounds of ${perRound}`, spread(warm.ours, 1)],
          ['Creating a bare object with an alarm', spread(warm.bare, 1)],
          ['Warm, beyond that', spread(beyondBare, 1)],
        ],
      },
    ],
    verdicts: [
      against('Start-up', TARGET.start, startUp),
      against('The first /ping', TARGET.firstRequest, (name) => pluck(samples[name], 'cpuMs')),
      against('The first /remind add', TARGET.firstRequest, (name) => pluck(samples[name], 'reminderMs')),
      {
        target: `A warm /remind add: within ${REQUEST_MS} ms of CPU`,
        measured: `${figure(median(beyondBare), 1)} ms beyond a bare object, with the job's own code and D1`,
        met: median(beyondBare) <= REQUEST_MS,
      },
    ],
  }
}
