// Polls, because fs.watch loses files that an editor saves by renaming, and hears nothing on mounted folders.
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

const LIMITS = { pollMs: 400, quietMs: 80 }

/** Calls `onChange`, one call at a time, when a file among or under `paths()` has been added, removed or written. */
export async function watch(
  paths: () => string[],
  since: number,
  onChange: () => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  let handled = since
  while (!signal.aborted) {
    await sleep(LIMITS.pollMs)
    const latest = latestChange(paths())
    if (latest <= handled || signal.aborted) continue
    // A checkout or a "save all" writes several files in a row.
    await sleep(LIMITS.quietMs)
    if (latestChange(paths()) !== latest) continue
    handled = latest
    await onChange()
  }
}

/** When any of them last changed. Removing a file shows as a change to its folder. */
export function latestChange(paths: string[]): number {
  return paths.reduce((latest, path) => Math.max(latest, changeTime(path)), 0)
}

function changeTime(path: string): number {
  try {
    const stats = statSync(path)
    if (!stats.isDirectory()) return stats.ctimeMs
    const children = readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isSymbolicLink() && !/^\.|^node_modules$/.test(entry.name))
      .map(({ name }) => join(path, name))
    return Math.max(stats.ctimeMs, latestChange(children))
  } catch {
    return 0
  }
}
