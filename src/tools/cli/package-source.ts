// Works out how a new project can depend on the very copy of Cogwork that is making it.
import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { npm } from './npm.ts'
import { ownPackage, ownRoot } from './own-package.ts'

/** What npm noted about an installed package. */
export interface InstallRecord {
  version?: string
  resolved?: string
}

/** A dependency that fetches the same package again, or undefined when it came from this machine's disk. */
export function portableSpec({ version, resolved }: InstallRecord): string | undefined {
  if (resolved?.startsWith('git')) return resolved
  if (resolved?.startsWith('file:')) return undefined
  // npm may leave out a registry's address, and a project should not be tied to one.
  return !resolved || resolved.endsWith(`/-/${ownPackage.name}-${version}.tgz`) ? `^${version}` : resolved
}

function installRecord(): InstallRecord | undefined {
  const modules = dirname(resolve(ownRoot))
  const lock = join(modules, '.package-lock.json')
  if (basename(modules) !== 'node_modules' || !existsSync(lock)) return undefined
  return JSON.parse(readFileSync(lock, 'utf8')).packages?.[`node_modules/${basename(ownRoot)}`]
}

/**
 * The dependency for `project`. A copy that came from a file or a checkout is packed into the project's
 * vendor/ folder, so that the project still installs on another machine.
 */
export async function dependencyFor(project: string): Promise<string> {
  const record = installRecord()
  const spec = record && portableSpec(record)
  if (spec) return spec

  const scratch = mkdtempSync(join(tmpdir(), 'cogwork-pack-'))
  try {
    await npm(['pack', '--silent', existsSync(join(ownRoot, 'src')) ? ownRoot : stage(scratch)], scratch)
    const packed = readFileSync(
      join(scratch, readdirSync(scratch).find((name) => name.endsWith('.tgz')) as string),
    )
    // Two builds may carry one version number, and npm tells tarballs apart by their paths.
    const hash = createHash('sha256').update(packed).digest('hex').slice(0, 8)
    const name = `vendor/${ownPackage.name}-${ownPackage.version}-${hash}.tgz`
    mkdirSync(join(project, 'vendor'), { recursive: true })
    writeFileSync(join(project, name), packed)
    return `file:${name}`
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}

/** An installed copy has no source to build from, so it is packed without its scripts. */
function stage(scratch: string): string {
  const folder = join(scratch, 'package')
  const nested = join(ownRoot, 'node_modules')
  cpSync(ownRoot, folder, { recursive: true, filter: (path) => path !== nested })
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...ownPackage, scripts: {} }, null, 2))
  return folder
}
