import { spawn } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { vi } from 'vitest'

/** `npm start` in a folder, with no terminal: lines go in through a pipe. */
export function npmStart(root, args = ['--port', '0']) {
  return serve('npm', ['start', '--silent', '--', ...args], { cwd: root })
}

/** A long-running command, in a process group of its own. */
export function serve(command, args, options) {
  const child = spawn(command, args, { ...options, detached: true })
  const exited = new Promise((resolve) => child.on('close', (code, signal) => resolve(code ?? signal)))
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))

  const waitFor = (pattern, from = 0) =>
    vi.waitFor(
      () => {
        const found = pattern.exec(output.slice(from))
        if (!found) throw new Error(`Nothing matches ${pattern} in:\n${output}`)
        return found
      },
      { timeout: 100_000 },
    )
  /** Signals the whole process group, as a terminal does. */
  const signal = (name) => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, name)
    return exited
  }
  return {
    child,
    exited,
    waitFor,
    signal,
    get output() {
      return output
    },
    /** Does something, and waits for output after it that matches. */
    after(action, pattern) {
      const from = output.length
      action()
      return waitFor(pattern, from)
    },
    type(line, pattern) {
      return this.after(() => child.stdin.write(`${line}\n`), pattern)
    },
  }
}

/** The live processes under one. It reads /proc, so it works only on Linux. */
export function descendants(pid) {
  const tasks = `/proc/${pid}/task`
  return readdirSync(tasks)
    .flatMap((task) => readFileSync(join(tasks, task, 'children'), 'utf8').split(' '))
    .filter(Boolean)
    .flatMap((child) => [Number(child), ...descendants(child)])
}
