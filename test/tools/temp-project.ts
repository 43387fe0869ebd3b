import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

export const REPO = join(import.meta.dirname, '../..')

/** A temporary folder holding `files`. */
export function tempFolder(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'cogwork-test-')))
  const write = (more) => {
    for (const [path, text] of Object.entries(more)) {
      mkdirSync(dirname(join(root, path)), { recursive: true })
      writeFileSync(join(root, path), text)
    }
  }
  write(files)
  return { root, write, remove: () => rmSync(root, { recursive: true, force: true }) }
}

/** A copy of this repository as it is after `npm install`, with nothing built. */
export function tempCheckout() {
  const folder = tempFolder()
  const parts = ['bin', 'src', 'migrations', 'scripts', 'package.json', 'package-lock.json', 'wrangler.toml']
  for (const part of [...parts, 'tsconfig.json', 'tsconfig.base.json']) {
    cpSync(join(REPO, part), join(folder.root, part), { recursive: true })
  }
  symlinkSync(join(REPO, 'node_modules'), join(folder.root, 'node_modules'), 'junction')
  return folder
}

export function isAlive(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}
