import { spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import { delimiter, dirname, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { CogworkError } from '../../framework/core/errors.ts'

/** Wrangler exited with an error. `output` is empty when it went to the terminal. */
export class WranglerError extends CogworkError {
  name = 'WranglerError'
  readonly output: string

  constructor(args: string[], output: string) {
    const flag = args.findIndex((arg) => arg.startsWith('-'))
    const command = (flag < 0 ? args : args.slice(0, flag)).join(' ')
    super(
      'wrangler',
      `"wrangler ${command}" failed${output ? `:\n${output}` : '. Its own message is above.'}`,
    )
    this.output = output
  }
}

export interface WranglerCall {
  root: string
  args: string[]
  env?: Record<string, string | undefined>
  /** Gives wrangler the terminal, so that it shows its progress and can ask questions. */
  show?: boolean
}

/** Runs the project's wrangler, or else ours, and gives what it printed. */
export function runWrangler({ root, args, env, show }: WranglerCall): Promise<string> {
  const manifest = createRequire(import.meta.url).resolve('wrangler/package.json', {
    paths: [root, import.meta.dirname],
  })
  const child = spawn(process.execPath, [join(dirname(manifest), 'bin', 'wrangler.js'), ...args], {
    cwd: root,
    stdio: show ? 'inherit' : ['ignore', 'pipe', 'pipe'],
    env: {
      ...process.env,
      // The `[build]` command must find this Node, not an older one of the system's.
      PATH: dirname(process.execPath) + delimiter + process.env.PATH,
      WRANGLER_HIDE_BANNER: 'true',
      ...(!show && { WRANGLER_LOG: 'log' }),
      ...env,
    },
  })
  let [stdout, stderr] = ['', '']
  child.stdout?.setEncoding('utf8').on('data', (text: string) => (stdout += text))
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (stderr += text))
  return new Promise((resolve, reject) => {
    child.once('error', reject)
    child.once('close', (code) => {
      if (code === 0) resolve(stripVTControlCharacters(stdout))
      else reject(new WranglerError(args, stripVTControlCharacters(stderr + stdout).trim()))
    })
  })
}

/** Runs a command that prints JSON. Notices, such as that a proxy is in use, may come before it. */
export async function wranglerJson<T>(call: WranglerCall): Promise<T> {
  const output = await runWrangler(call)
  try {
    return JSON.parse(output.slice(output.search(/^[[{]/m)))
  } catch {
    throw new WranglerError(call.args, `Expected JSON, and got: ${output}`)
  }
}
