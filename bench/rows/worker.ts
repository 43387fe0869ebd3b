import { timed } from '../rig/cpu.ts'
import { podcast, withSite } from '../rig/podcast.ts'
import { addSeats } from '../rig/reminders.ts'
import { NO_LIMITS, PACING_OFF, quiet, type Row } from '../rig/rig.ts'
import { figure, interleave, median, pluck, spread } from '../rig/stats.ts'

const REQUEST_MS = 10
const EPISODES = 200
const ERASED_JOBS = 100
const REMINDER = '/remind add when:tomorrow at 9am text:tea'

export const worker: Row = (rig) =>
  withSite(
    () => podcast(EPISODES, 0),
    async (url) => {
      const rounds = rig.size(11, 2)
      const sim = await rig.discord(NO_LIMITS)
      const bot = await rig.cogwork(sim, {
        bundle: await rig.bundles.taped(await rig.bundles.production()),
        settings: { ...PACING_OFF, FEED_TRUSTED_HOSTS: '127.0.0.1' },
      })
      const [seat] = addSeats(sim, 1)
      const say = async (line: string, expected: RegExp, as: object | undefined = seat): Promise<void> => {
        const { text } = await sim.command(line, as)
        if (!expected.test(text)) throw new Error(`${line} said: ${text}`)
      }
      const remind = (): Promise<void> => say(REMINDER, /<t:/)
      for (let made = 1; made < ERASED_JOBS; made++) await remind()
      const work = {
        '/ping': () => say('/ping', /pong/i),
        '/remind add': remind,
        '/feed add, of 0.5 MB': () => say(`/feed add url:${url}`, /^Added/, { user: 'admin' }),
        [`/data delete, of ${ERASED_JOBS} jobs`]: () => say('/data delete confirm:true', /^Erased 100 jobs/),
        'The Cron Trigger': () => bot.cron(),
      }

      const recorded: Record<string, { run: () => Promise<void>; tape: string }> = {}
      for (const [name, run] of Object.entries(work)) {
        await bot.restart({ migrate: false })
        await run()
        await quiet(bot)
        recorded[name] = { run, tape: await (await bot.fetch('/tape')).text() }
      }
      const samples = await interleave(recorded, rounds, async ({ run, tape }) => {
        await bot.restart({ migrate: false })
        const cpuMs = async (): Promise<number> => {
          await (await bot.fetch('/tape', { method: 'POST', body: tape })).text()
          return (await timed(bot, run)).cpuMs
        }
        return { first: await cpuMs(), second: await cpuMs() }
      })

      const rows = Object.entries(samples)
      const slowest = (nth: 'first' | 'second') => {
        const most = Math.max(...rows.map(([, times]) => median(pluck(times, nth))))
        return {
          target: `The Worker's part of an isolate's ${nth} request: within ${REQUEST_MS} ms`,
          measured: `At most ${figure(most, 1)} ms`,
          met: most <= REQUEST_MS,
        }
      }
      return {
        tables: [
          {
            title: `The Worker's part, with recorded answers in place of D1 and the objects: ${rounds} rounds`,
            rows: [
              ['CPU, ms', "An isolate's first request", 'Its second'],
              ...rows.map(([name, times]) => [
                name,
                spread(pluck(times, 'first'), 1),
                spread(pluck(times, 'second'), 1),
              ]),
            ],
          },
        ],
        verdicts: [slowest('first'), slowest('second')],
      }
    },
  )
