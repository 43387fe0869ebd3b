import { timed } from '../rig/cpu.ts'
import { podcast, withSite } from '../rig/podcast.ts'
import { NO_LIMITS, PACING_OFF, quiet, type Row } from '../rig/rig.ts'
import { figure, interleave, median, paired, pluck, spread } from '../rig/stats.ts'

/** The most that one new episode may cost, as a share of reading the whole podcast. */
const TARGET_SHARE = 0.15

export const feed: Row = async (rig) => {
  const rounds = rig.size(9, 2)
  const lengths = rig.size({ short: 200, long: 2000 }, { short: 120, long: 400 })
  let body = podcast(0, 0)
  return withSite(
    () => body,
    async (url) => {
      const sim = await rig.discord(NO_LIMITS)
      const bot = await rig.cogwork(sim, { settings: { ...PACING_OFF, FEED_TRUSTED_HOSTS: '127.0.0.1' } })
      const cpuOf = async (
        verb: string,
        options: Record<string, string>,
        expected: string,
      ): Promise<number> => {
        await quiet(bot)
        const { cpuMs } = await timed(bot, async () => {
          const { text } = await sim.command(`/feed ${verb}`, { user: 'admin', options })
          if (!text.startsWith(expected)) throw new Error(`/feed ${verb} said: ${text}`)
        })
        return cpuMs
      }
      const follow = async (episodes: number) => {
        body = podcast(episodes, 0)
        const whole = await cpuOf('add', { url, every: '30d' }, 'Added')
        const same = await cpuOf('check', { feed: url }, 'Nothing new')
        body = podcast(episodes, 1)
        const redated = await cpuOf('check', { feed: url }, 'Nothing new')
        body = podcast(episodes + 1, 2)
        const news = await cpuOf('check', { feed: url }, 'Posted 1 new item')
        await cpuOf('remove', { feed: url }, 'Removed')
        return { whole, same, redated, news }
      }
      await follow(lengths.short)
      const samples = await interleave(lengths, rounds, follow)

      const labels = {
        whole: '/feed add, which parses it all',
        same: 'A check: the same bytes',
        redated: 'A check: the same items, a new date',
        news: 'A check: one new episode',
      }
      const heading = (episodes: number): string =>
        `${figure(episodes)} episodes, ${figure(podcast(episodes, 0).length / 2 ** 20, 1)} MB`
      const share = median(paired(pluck(samples.long, 'news'), pluck(samples.long, 'whole')))
      return {
        tables: [
          {
            title: `A podcast: all of workerd's CPU in ms, with the command and the download, in ${rounds} rounds`,
            rows: [
              ['', heading(lengths.short), heading(lengths.long)],
              ...(Object.keys(labels) as (keyof typeof labels)[]).map((work) => [
                labels[work],
                spread(pluck(samples.short, work)),
                spread(pluck(samples.long, work)),
              ]),
            ],
          },
        ],
        verdicts: [
          {
            target: `A new episode of a long podcast costs under ${TARGET_SHARE}× reading all of it`,
            measured: `${figure(share, 2)}×`,
            met: share < TARGET_SHARE,
          },
        ],
      }
    },
  )
}
