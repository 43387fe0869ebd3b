import { execFile } from 'node:child_process'
import { mkdtemp, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { addSeats, cogworkRemind, reminderFor, setAll } from '../rig/reminders.ts'
import { ADMIN_TOKEN, NO_LIMITS, type Row, tallyOf } from '../rig/rig.ts'
import { figure } from '../rig/stats.ts'

const COGWORK = join(import.meta.dirname, '../../bin/cogwork.js')
const EACH_PERSON = 100
const DAY_MS = 86_400_000
const MOST_GROWTH = 1.5

export const backup: Row = async (rig) => {
  const sizes = rig.size([1000, 10_000], [100, 200])
  const sim = await rig.discord(NO_LIMITS)
  const bundle = await rig.bundles.metered(await rig.bundles.production())
  const source = await rig.cogwork(sim, { bundle })
  const folder = await mkdtemp(join(tmpdir(), 'cogwork-backup-'))
  const file = join(folder, 'bot.backup')
  const run = async (bot: LocalRuntime, ...args: string[]) => {
    let ms = 0
    const tally = await tallyOf(bot, async () => {
      const began = performance.now()
      await promisify(execFile)(process.execPath, [COGWORK, ...args, '--url', bot.url], {
        cwd: folder,
        env: { ADMIN_TOKEN },
      })
      ms = performance.now() - began
    })
    return { ms, ...tally }
  }

  const rows: string[][] = []
  const msEach: number[] = []
  try {
    for (const [at, size] of sizes.entries()) {
      sim.connect(source.url)
      for (const seat of addSeats(sim, (size - (sizes[at - 1] ?? 0)) / EACH_PERSON)) {
        await setAll(
          cogworkRemind(sim),
          Array.from({ length: EACH_PERSON }, () =>
            reminderFor(seat, Math.ceil(Date.now() / 1000) * 1000 + DAY_MS),
          ),
        )
      }
      // Otherwise the smaller set would still be in memory.
      await source.restart()
      const saved = await run(source, 'backup', file)
      const target = await rig.cogwork(sim, { bundle })
      const restored = await run(target, 'restore', file, '--yes')
      const [{ jobs } = {}] = await target.query("select count(*) as jobs from jobs where status = 'idle'")
      if (jobs !== size) throw new Error(`${size} jobs were saved, and ${jobs} restored.`)
      await target.close()
      msEach.push((saved.ms + restored.ms) / size)
      for (const [name, used] of Object.entries({ Backup: saved, Restore: restored })) {
        const each = [used.objectCalls, used.objectRowsWritten, used.d1RowsWritten].map((count) =>
          figure(count / size, 1),
        )
        rows.push([
          `${name}, ${figure(size)} jobs`,
          figure(used.ms / 1000, 1),
          ...each,
          figure(used.mostD1Queries),
          figure(used.mostInternalCalls),
        ])
      }
    }
    const growth = (msEach[1] ?? 0) / (msEach[0] ?? 0)
    return {
      tables: [
        {
          title: `Backup and restore of waiting reminders, once each. The larger file has ${figure((await stat(file)).size / 2 ** 20, 1)} MB`,
          rows: [
            [
              '',
              'Seconds',
              'Object requests a job',
              'Object rows written a job',
              'D1 rows written a job',
              'Most D1 queries',
              'Most internal calls',
            ],
            ...rows,
          ],
        },
      ],
      verdicts: [
        {
          target: `A job's share of the time grows less than ${MOST_GROWTH}×`,
          measured: `${figure(growth, 2)}×`,
          met: growth < MOST_GROWTH,
        },
      ],
    }
  } finally {
    await rm(folder, { recursive: true })
  }
}
