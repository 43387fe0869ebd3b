import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { join } from 'node:path'
import { messageOf } from '../../framework/core/errors.ts'
import { Config } from '../../framework/core/settings.ts'
import { bundleProject } from '../build/bundle-project.ts'
import { cogSources } from '../build/cog-sources.ts'
import { describeProblems, type Inspection, inspectBundle, requireDeployable } from '../build/inspect.ts'
import { manifestFile, renderManifest } from '../build/manifest.ts'
import { fingerprint, writeIfChanged } from '../runtime/files.ts'
import {
  appointModerators,
  type Bundle,
  connect,
  LocalRuntime,
  type LogLine,
  type Project,
  readProject,
} from '../runtime/index.ts'
import { migrateCogs } from '../runtime/migrations.ts'
import { readSettingsFile } from '../runtime/settings-file.ts'
import { Simulator } from '../simulator/index.ts'
import { Listeners } from '../simulator/listeners.ts'
import { devSettings } from './dev-settings.ts'
import { latestChange, watch } from './watch.ts'

export interface DevBotOptions {
  project: Project
  sim: Simulator
  port: number
  stateDir: string
  extraCogs: string[]
  print(text: string, level?: string): void
}

interface Build extends Inspection {
  project: Project
  bundle: Bundle
  settings: Project['vars'] & { ADMIN_TOKEN: string }
  problems: string[]
}

const CRON_MS = 60_000

/** The project's Worker under the dev server: rebuilt when its files change, with its Cron Trigger fired each minute. */
export class DevBot {
  readonly #options: DevBotOptions
  readonly #logs = new Listeners<[LogLine]>()
  readonly #stopped = new AbortController()
  readonly #fallbackAdminToken = randomUUID()
  #build!: Build
  #runtime!: LocalRuntime
  #sources: string[] = []
  #sourceMap: SourceMap | undefined
  /** What is running, or undefined after a failed build, so that the next good one is announced. */
  #version: string | undefined

  constructor(options: DevBotOptions) {
    this.#options = options
  }

  get url(): string {
    return this.#runtime.url
  }

  get adminToken(): string {
    return this.#build.settings.ADMIN_TOKEN
  }

  get usesGateway(): boolean {
    return new Config(this.#build.settings).list('GATEWAY_INTENTS').length > 0
  }

  async start(): Promise<void> {
    const { project, sim, port, stateDir, extraCogs } = this.#options
    this.#sources = (await cogSources(project, { extraCogs })).sources
    const since = latestChange(this.#watched())
    const build = await this.#make()
    const isNew = !existsSync(join(stateDir, 'v3'))
    this.#runtime = await LocalRuntime.start({
      ...build,
      port,
      stateDir,
      onLog: (line) => this.#logs.emit(this.#withSourceLines(line)),
    })
    connect(sim, this.#runtime)
    if (isNew) await appointModerators(this.#runtime)
    await this.#adopt(build, 'Loaded')
    this.#scheduleCron()
    void watch(
      () => this.#watched(),
      since,
      () => this.#reload(),
      this.#stopped.signal,
    )
  }

  /** Kills workerd with SIGKILL and starts it again. */
  async crash(): Promise<void> {
    await this.#runtime.restart()
    // The Gateway would otherwise wait for its watchdog.
    await this.#cron()
  }

  onLog(listener: (line: LogLine) => void): () => void {
    return this.#logs.add(listener)
  }

  async close(): Promise<void> {
    this.#stopped.abort()
    await this.#runtime?.close()
  }

  /** Builds and checks the project without touching what is running. */
  async #make(): Promise<Build> {
    const { sim, extraCogs } = this.#options
    const project = await readProject(this.#options.project.root)
    this.#sources = (await cogSources(project, { extraCogs })).sources
    const own = { ...project.vars, ...readSettingsFile(join(project.root, '.dev.vars')) }
    const settings = devSettings(own, sim, this.#fallbackAdminToken)
    const { bundle, cogs, notes } = await bundleProject(project, { extraCogs, sourceMap: true, split: false })
    const { report, commands } = await inspectBundle(project, bundle, settings)
    requireDeployable(report)
    // A trial, so that a list that Discord would refuse never replaces the running code.
    new Simulator().register(commands)
    // Editors need the manifest for types, but cogs given for one run do not belong in it.
    if (extraCogs.length === 0)
      await writeIfChanged(manifestFile(project.root), renderManifest(project.root, cogs))
    return { project, bundle, settings, report, commands, problems: [...notes, ...describeProblems(report)] }
  }

  async #adopt(build: Build, verb: string): Promise<void> {
    const { sim, print } = this.#options
    this.#build = build
    this.#version = this.#versionOf(build)
    this.#sourceMap = undefined
    sim.register(build.commands)
    for (const problem of build.problems) print(problem, 'warn')
    const headers = { authorization: `Bearer ${this.adminToken}` }
    await migrateCogs((path, init) => this.#runtime.fetch(path, { ...init, headers })).catch((error) =>
      print(messageOf(error), 'error'),
    )
    const loaded = build.report.cogs.filter(({ status }) => status === 'loaded').length
    await this.#cron()
    print(`${verb} ${loaded} of ${build.report.cogs.length} cogs, with ${build.commands.length} commands.`)
  }

  async #reload(): Promise<void> {
    try {
      const build = await this.#make()
      if (this.#versionOf(build) === this.#version) return
      try {
        await this.#runtime.restart({ ...build, migrate: true })
      } catch (error) {
        await this.#runtime.restart({ migrate: false })
        throw error
      }
      await this.#adopt(build, 'Reloaded')
    } catch (error) {
      if (this.#stopped.signal.aborted) return
      this.#version = undefined
      this.#options.print(`${messageOf(error)}\nThe previous code is still running.`, 'error')
    }
  }

  #versionOf({ project, bundle, settings }: Build): string {
    const migrated = latestChange(project.migrationsDir ? [project.migrationsDir] : [])
    return fingerprint([project, bundle.code, settings, migrated])
  }

  #watched(): string[] {
    const { root, configFile, migrationsDir } = this.#build?.project ?? this.#options.project
    return [
      configFile,
      ...['src', '.dev.vars', 'package.json', 'tsconfig.json'].map((name) => join(root, name)),
      ...(migrationsDir ? [migrationsDir] : []),
      ...this.#sources,
      ...(this.#build?.bundle.inputs.filter((file) => !/node_modules|\.cogwork/.test(file)) ?? []),
    ]
  }

  #scheduleCron(): void {
    const fire = async (): Promise<void> => {
      if (this.#stopped.signal.aborted) return
      await this.#cron()
      this.#scheduleCron()
    }
    setTimeout(fire, CRON_MS - (Date.now() % CRON_MS))
  }

  async #cron(): Promise<void> {
    try {
      await this.#runtime.cron()
    } catch (error) {
      if (!this.#stopped.signal.aborted) this.#options.print(`Cron Trigger: ${messageOf(error)}`, 'warn')
    }
  }

  /** Points stack traces at the author's files instead of the bundle. */
  #withSourceLines(line: LogLine): LogLine {
    const locate = (place: string, row: string, column: string): string => {
      const map = this.#build?.bundle.sourceMaps?.['worker.js']
      if (!map) return place
      this.#sourceMap ??= new SourceMap(JSON.parse(map))
      const origin = this.#sourceMap.findOrigin(Number(row), Number(column))
      return 'fileName' in origin ? `${origin.fileName}:${origin.lineNumber}:${origin.columnNumber}` : place
    }
    return JSON.parse(JSON.stringify(line), (_, value: unknown) =>
      typeof value === 'string' ? value.replace(/[^\s(]*\bworker\.js:(\d+):(\d+)/g, locate) : value,
    )
  }
}
