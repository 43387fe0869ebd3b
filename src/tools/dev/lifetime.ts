import { readFileSync } from 'node:fs'
import { constants } from 'node:os'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
const PARENT_POLL_MS = 250

/** Calls `stop` with an exit code on Ctrl-C, SIGTERM or SIGHUP, and when the npm that started this process is gone. */
export function onStopRequest(stop: (exitCode: number) => void): void {
  for (const signal of SIGNALS) process.on(signal, () => stop(128 + constants.signals[signal]))
  // Miniflare answers these signals by exiting at once, before workerd is gone or anything is saved.
  process.on('newListener', (event: string, listener: () => void) => {
    if (SIGNALS.some((signal) => signal === event)) queueMicrotask(() => process.off(event, listener))
  })
  // A closed terminal or pipe must not end the process from inside a write.
  for (const stream of [process.stdin, process.stdout, process.stderr]) stream.on('error', () => {})

  // npm runs a script through a shell, which on Debian stays in between and passes no signal on.
  if (!process.env.npm_lifecycle_event) return
  const atStart = launchers()
  setInterval(() => launchers() === atStart || stop(128 + constants.signals.SIGHUP), PARENT_POLL_MS).unref()
}

/** The pids from this process's parent up to the npm that ran it, so far as the system shows them. */
function launchers(): string {
  const pids = [process.ppid]
  try {
    for (let pid = process.ppid; isGoBetween(pid); pids.push(pid)) {
      pid = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1])
    }
  } catch {
    // There is no /proc, or the process has just gone.
  }
  return pids.join()
}

/** npm's `sh -c`, or our own launcher handing over to a newer Node. */
function isGoBetween(pid: number): boolean {
  const [, first = ''] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0')
  const byNpm = readFileSync(`/proc/${pid}/environ`, 'utf8').includes('npm_lifecycle_event=')
  return byNpm && (first === '-c' || /cogwork(\.js)?$/.test(first))
}
