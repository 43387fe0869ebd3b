import { existsSync } from 'node:fs'
import { readFile, realpath } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import type { Json } from 'miniflare'
import type { SourcelessWorkerOptions } from 'wrangler'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { fingerprint, readIfPresent, writeIfChanged } from './files.ts'

/** What the tools need from a project's wrangler configuration. Paths are absolute. */
export interface Project {
  root: string
  configFile: string
  name: string
  /** The Worker's source file. */
  main: string
  /** The file that wrangler uploads, when `cogwork build` writes it. Undefined when wrangler bundles `main` itself. */
  output: string | undefined
  vars: Record<string, Json>
  /** Undefined when there is no `DB` binding. */
  migrationsDir: string | undefined
  migrationsTable: string
  bundler: {
    define: Record<string, string>
    alias: Record<string, string>
    minify: boolean
    keepNames: boolean
    tsconfig: string | undefined
  }
  /** Compatibility date, Cron Triggers and bindings, in Miniflare's terms. */
  worker: SourcelessWorkerOptions
}

const SOURCE = 'src/worker.ts'
const OUTPUT = '.cogwork/worker/worker.js'

/** In the order that wrangler looks for them. */
const CONFIG_FILES = ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml']

/** Reads the wrangler configuration in `folder`, with wrangler's own parser. */
export async function readProject(folder = process.cwd()): Promise<Project> {
  const name = CONFIG_FILES.find((candidate) => existsSync(join(folder, candidate)))
  if (!name) {
    throw new CogworkError(
      'no-project',
      `There is no wrangler.toml in ${resolve(folder)}. Run this in a bot's folder, or make one with "cogwork init".`,
    )
  }
  const root = await realpath(folder)
  const configFile = join(root, name)
  // Importing wrangler takes over a second, which every test file would pay.
  const key = fingerprint([
    configFile,
    await readFile(configFile, 'utf8'),
    await readFile(import.meta.filename, 'utf8'),
    createRequire(import.meta.url)('wrangler/package.json').version,
  ])
  const cacheFile = join(root, '.cogwork/cache/project.json')
  const cached = JSON.parse((await readIfPresent(cacheFile)) ?? '{}') as { key?: string; project: Project }
  if (cached.key === key) return cached.project
  const project = await parseProject(root, configFile)
  await writeIfChanged(cacheFile, JSON.stringify({ key, project }))
  return project
}

async function parseProject(root: string, configFile: string): Promise<Project> {
  const wrangler = await import('wrangler')
  let config: ReturnType<typeof wrangler.unstable_readConfig>
  try {
    // Some of the warnings ask the registry whether a newer wrangler exists.
    config = wrangler.unstable_readConfig({ config: configFile }, { hideWarnings: true })
  } catch (cause) {
    const line = (cause as { location?: { line?: number } }).location?.line
    throw new CogworkError('bad-config', `${configFile}${line ? `:${line}` : ''}: ${messageOf(cause)}`, {
      cause,
    })
  }
  if (!config.main) throw new CogworkError('bad-config', `Set main = "${SOURCE}" in ${configFile}.`)
  const isBuilt = resolve(root, config.main) === join(root, OUTPUT)
  // `bindings` holds the secrets from .dev.vars, which must stay out of the cache.
  const { bindings, modulesRules, ...worker } =
    wrangler.unstable_getMiniflareWorkerOptions(config).workerOptions
  const database = config.d1_databases.find(({ binding }) => binding === 'DB')
  return {
    root,
    configFile,
    name: config.name ?? 'worker',
    main: resolve(root, isBuilt ? SOURCE : config.main),
    output: isBuilt ? join(root, OUTPUT) : undefined,
    vars: config.vars,
    migrationsDir: database && resolve(root, database.migrations_dir ?? 'migrations'),
    migrationsTable: database?.migrations_table ?? 'd1_migrations',
    bundler: {
      define: config.define,
      alias: config.alias ?? {},
      minify: config.minify ?? false,
      keepNames: config.keep_names ?? !isBuilt,
      tsconfig: config.tsconfig && resolve(root, config.tsconfig),
    },
    worker,
  }
}
