import { spawn } from 'node:child_process'
import { basename } from 'node:path'
import { CogworkError } from '../../framework/core/errors.ts'

/** Runs npm in `folder`. Its messages go to standard error, beside our own progress. */
export function npm(args: string[], folder: string): Promise<void> {
  // Under npx, npm's own entry is known. On Windows that avoids npm.cmd, which needs a shell and its quoting.
  const entry = process.env.npm_execpath
  const direct = entry !== undefined && basename(entry) === 'npm-cli.js'
  const shell = !direct && process.platform === 'win32'
  const words = direct ? [entry, ...args] : args.map((arg) => (shell ? `"${arg}"` : arg))
  const child = spawn(direct ? process.execPath : 'npm', words, {
    cwd: folder,
    shell,
    stdio: ['ignore', 2, 2],
  })
  return new Promise((resolve, reject) => {
    const failed = (cause?: unknown): void =>
      reject(new CogworkError('npm', `"npm ${args[0]}" failed in ${folder}.`, { cause }))
    child.once('error', failed)
    child.once('close', (code) => (code === 0 ? resolve() : failed()))
  })
}
