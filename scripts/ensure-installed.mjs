// Installs the dependencies when they are missing or differ from the lockfile.
// It runs before anything is installed, on Node 20, so it uses only Node's own modules.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))

function packagesIn(lockfile) {
  try {
    return JSON.parse(readFileSync(join(root, lockfile), 'utf8')).packages
  } catch {
    return undefined
  }
}

const wanted = packagesIn('package-lock.json')
// npm writes this last, so an interrupted install has none.
const installed = packagesIn('node_modules/.package-lock.json')
const isCurrent = ([path, { version, optional }]) =>
  path === '' || optional || (installed[path]?.version === version && existsSync(join(root, path)))

if (!installed || !Object.entries(wanted ?? {}).every(isCurrent)) {
  console.error('Installing dependencies. This takes a minute, once.')
  // `ci` starts from nothing, which is right unless there is an install to update.
  const args = [wanted && !installed ? 'ci' : 'install', '--include=dev', '--no-audit', '--no-fund']
  // On Node 20 npm warns of each package that needs a later one, though the scripts run on the Node it installs.
  args.push('--loglevel=error')
  // Its output goes to stderr, to leave stdout to the command that was asked for.
  const options = { cwd: root, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' }
  const { status, error } = spawnSync('npm', args, options)
  if (status !== 0) {
    console.error(
      `"npm ${args[0]}" failed${error ? `: ${error.message}` : ''}. Fix the cause above, then try again.`,
    )
    process.exit(status ?? 1)
  }
}
