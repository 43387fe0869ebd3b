import { readFileSync } from 'node:fs'
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'

/** The CPU time of workerd's main thread, on which all JavaScript and SQLite run. */
export function cpuMs({ pid }: { pid?: number }): number {
  // Other systems give it only to the nearest 10 ms, which is the size of what is measured.
  if (process.platform !== 'linux') return Number.NaN
  return Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6
}

export interface Timing {
  wallMs: number
  cpuMs: number
}

export async function timed(runtime: LocalRuntime, work: () => Promise<unknown>): Promise<Timing> {
  const [cpu, wall] = [cpuMs(runtime), performance.now()]
  await work()
  return { wallMs: performance.now() - wall, cpuMs: cpuMs(runtime) - cpu }
}
