// Builds a released commit from git history, to run it beside today's code.
import { execFile } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { npm } from '../src/tools/cli/npm.ts'

/** The commit of each release, oldest first. */
export const RELEASES = { '0.1.0': '9b176ecca7b9ef80239ce26cdeacfea4e25b9b31' }

export const REPO = join(import.meta.dirname, '..')
const CACHE = join(REPO, '.cogwork', 'releases')

/** One version of the package, built and packed. */
export interface Build {
  /** A checkout, with `src`, `dist` and `node_modules`. */
  root: string
  /** What `npm pack` made of it. */
  tarball: string
}

/** Gives what a program printed, and throws with that if it fails. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 })).stdout
  } catch (error) {
    const { stdout, stderr, message } = error as Error & { stdout?: string; stderr?: string }
    throw new Error(`"${[command, ...args].join(' ')}" failed in ${cwd}:\n${stdout}${stderr || message}`)
  }
}

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'))

/** Builds the checkout at `root`, and packs it into a folder that has no other tarball. */
export async function pack(root: string, folder: string): Promise<Build> {
  mkdirSync(folder, { recursive: true })
  await npm(['pack', '--silent', '--pack-destination', folder], root)
  return { root, tarball: tarballIn(folder) }
}

function tarballIn(folder: string): string {
  const name = readdirSync(folder).find((file) => file.endsWith('.tgz'))
  if (!name) throw new Error(`${folder} has no tarball.`)
  return join(folder, name)
}

/** Whether this checkout has every package that the one at `root` locks, at the same version. */
function sharesPackages(root: string): boolean {
  const ours = readJson(REPO, 'package-lock.json').packages
  return Object.entries<{ version: string }>(readJson(root, 'package-lock.json').packages).every(
    ([path, { version }]) => path === '' || ours[path]?.version === version,
  )
}

async function provideModules(root: string): Promise<void> {
  const modules = join(root, 'node_modules')
  const own = join(root, '.own-modules')
  if (existsSync(own)) return
  // It is a link, or an install that was cut short. Removing a link leaves what it points to.
  rmSync(modules, { recursive: true, force: true })
  if (sharesPackages(root)) return symlinkSync(join(REPO, 'node_modules'), modules, 'junction')
  await npm(['ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'], root)
  mkdirSync(own)
}

/**
 * Builds a commit once, and keeps it in `.cogwork/releases`. It runs on the dependencies that it locked: this
 * checkout's while they are the same, and otherwise its own, from the registry.
 */
export async function buildRelease(commit: string = RELEASES['0.1.0']): Promise<Build> {
  const root = join(CACHE, commit)
  if (!existsSync(root)) {
    await run(REPO, 'git', 'cat-file', '-e', `${commit}^{commit}`).catch((cause: unknown) => {
      throw new Error(`This clone lacks commit ${commit}. Run "git fetch --unshallow".`, { cause })
    })
    mkdirSync(CACHE, { recursive: true })
    const draft = mkdtempSync(join(CACHE, 'draft-'))
    try {
      await run(REPO, 'git', 'archive', '--output', join(draft, 'source.tar'), commit)
      await run(draft, 'tar', '-xf', 'source.tar')
      rmSync(join(draft, 'source.tar'))
      await provideModules(draft)
      await pack(draft, draft)
      if (!existsSync(root)) renameSync(draft, root)
    } finally {
      rmSync(draft, { recursive: true, force: true })
    }
  }
  await provideModules(root)
  return { root, tarball: tarballIn(root) }
}

/**
 * Replaces the `node_modules` of `folder` with the unpacked package, and links to the dependencies that it and the
 * folder's package.json declare. That is what `npm install` would leave, without the registry.
 */
export async function install({ root, tarball }: Build, folder: string): Promise<void> {
  const modules = join(folder, 'node_modules')
  const own = join(modules, 'cogwork')
  rmSync(modules, { recursive: true, force: true })
  mkdirSync(own, { recursive: true })
  await run(own, 'tar', '-xzf', tarball, '--strip-components=1')
  const tools = existsSync(join(folder, 'package.json')) && readJson(folder, 'package.json').devDependencies
  for (const name of Object.keys({ ...readJson(own, 'package.json').dependencies, ...tools })) {
    mkdirSync(dirname(join(modules, name)), { recursive: true })
    symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction')
  }
}
