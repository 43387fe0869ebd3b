import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { buildRelease } from '../../scripts/release.ts'
import { bundleProject } from '../../src/tools/build/index.ts'
import {
  type Bundle,
  bundleWorker,
  deployBundle,
  type Project,
  readProject,
} from '../../src/tools/runtime/index.ts'
import { objectClasses } from '../../src/tools/runtime/modules.ts'

const BENCH = join(import.meta.dirname, '..')

export type PeerName = 'discord-hono' | 'discord-hono-logging' | 'bare-alarm' | 'agents' | 'empty'

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(BENCH, ...path), 'utf8'))

export const peerVersions: Record<string, string> = readJson('package.json').dependencies

function installPeers(): void {
  const isInstalled = ([name, version]: [string, string]): boolean =>
    existsSync(join(BENCH, 'node_modules', name)) &&
    readJson('node_modules', name, 'package.json').version === version
  if (Object.entries(peerVersions).every(isInstalled)) return
  console.error('Installing the peers into bench/node_modules...')
  const { status } = spawnSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], {
    cwd: BENCH,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  })
  if (status !== 0) throw new Error(`"npm ci" failed in ${BENCH}.`)
}

/** The code under test, each kind built once. */
export class Bundles {
  readonly project: Project
  readonly #built = new Map<string, Promise<Bundle>>()

  constructor(project: Project) {
    this.project = project
  }

  /** What `wrangler deploy` would upload. */
  production(): Promise<Bundle> {
    return this.#once('production', () => deployBundle(this.project))
  }

  /** The same for the last release, built from git, with its own configuration and migrations. */
  async release(): Promise<{ project: Project; bundle: Bundle }> {
    const project = await readProject((await buildRelease()).root)
    return { project, bundle: await this.#once('release', () => deployBundle(project)) }
  }

  /** Today's code with one of the cogs in `workers`. */
  withCog(name: string): Promise<Bundle> {
    const extraCogs = [join(BENCH, `workers/${name}.ts`)]
    return this.#once(name, async () => (await bundleProject(this.project, { extraCogs })).bundle)
  }

  peer(name: PeerName): Promise<Bundle> {
    if (name !== 'bare-alarm' && name !== 'empty') installPeers()
    return this.#once(name, () => bundleWorker(this.project, { entry: join(BENCH, `peers/${name}.ts`) }))
  }

  /** `bundle` inside the meter. Times taken on it mean nothing. */
  metered(bundle: Bundle): Promise<Bundle> {
    return this.#wrapped(bundle, [
      "import { meterHandler, meterObject } from '../src/tools/runtime/meter/meter.ts'",
      'export default meterHandler(worker.default)',
      ...objectClasses(this.project).map(
        ({ className }) => `export const ${className} = meterObject(worker.${className})`,
      ),
    ])
  }

  /** `bundle`, with a handler that can be given recorded answers in place of D1's and the objects'. */
  taped(bundle: Bundle): Promise<Bundle> {
    return this.#wrapped(bundle, [
      "import { taped } from './workers/tape.ts'",
      "export * from 'measured'",
      'export default taped(worker.default)',
    ])
  }

  async #wrapped(bundle: Bundle, lines: string[]): Promise<Bundle> {
    const contents = lines.toSpliced(1, 0, "import * as worker from 'measured'").join('\n')
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: BENCH },
      bundle: true,
      write: false,
      format: 'esm',
      external: ['cloudflare:*', 'node:*'],
      logLevel: 'error',
      plugins: [
        {
          name: 'measured',
          setup(builder) {
            const namespace = 'measured'
            builder.onResolve({ filter: /^measured$/ }, ({ path }) => ({ path, namespace }))
            builder.onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }))
            builder.onLoad({ filter: /./, namespace }, () => ({ contents: bundle.code }))
          },
        },
      ],
    })
    return { ...bundle, code: outputFiles.map(({ text }) => text).join('') }
  }

  #once(key: string, make: () => Promise<Bundle>): Promise<Bundle> {
    const bundle = this.#built.get(key) ?? make()
    this.#built.set(key, bundle)
    return bundle
  }
}
