import { setTimeout as sleep } from 'node:timers/promises'
import { type Bundle, LocalRuntime, type Project } from '../../src/tools/runtime/index.ts'
import { METER_PATH, type Tally } from '../../src/tools/runtime/tally.ts'
import { Simulator, type SimulatorOptions, serveSimulator } from '../../src/tools/simulator/index.ts'
import type { Bundles, PeerName } from './bundles.ts'
import { cpuMs } from './cpu.ts'
import { freePort, profile } from './profile.ts'
import type { Report, Table } from './report.ts'

export const ADMIN_TOKEN = 'the-admin-token-of-a-benchmark'
export const PACING_OFF = { DISCORD_REQUESTS_PER_SECOND: '0' }
export const NO_LIMITS = { channelLimit: false, globalLimit: false } as const

const QUIET = { windowMs: 200, cpuMs: 4, tries: 150 }

export type Row = (rig: Rig) => Promise<Report>

export interface RigOptions {
  quick?: boolean
  profile?: boolean
}

interface BotOptions {
  /** Default: the production bundle. */
  bundle?: Bundle
  /** The project that `bundle` was built from, if it is not this one. */
  project?: Project
  settings?: Record<string, string>
  controlled?: boolean
}

/** Starts what one row needs, and stops it all afterwards. */
export class Rig {
  readonly bundles: Bundles
  readonly profiles: Table[] = []
  readonly #options: RigOptions
  readonly #closers: (() => Promise<void>)[] = []
  readonly #inspected = new Map<LocalRuntime, { url: string; sourceMaps: Record<string, string> }>()

  constructor(bundles: Bundles, options: RigOptions) {
    this.bundles = bundles
    this.#options = options
  }

  size<T>(full: T, quick: T): T {
    return this.#options.quick ? quick : full
  }

  /** A local Discord. It waits for a slow first response, so that the row can report how slow it was. */
  async discord(rules: SimulatorOptions = {}): Promise<Simulator> {
    const sim = new Simulator({ deadlineMs: 60_000, ...rules })
    this.#closers.push((await serveSimulator(sim)).close)
    return sim
  }

  /** Cogwork, with its commands registered at `sim`. */
  async cogwork(sim: Simulator, options: BotOptions = {}): Promise<LocalRuntime> {
    const { project = this.bundles.project } = options
    const bundle = options.bundle ?? (await this.bundles.production())
    const inspectorPort = this.#options.profile ? await freePort() : undefined
    const runtime = await LocalRuntime.start({
      project: { ...project, worker: { ...project.worker, inspectorPort } as Project['worker'] },
      bundle,
      settings: { ...sim.settings, ADMIN_TOKEN, ...options.settings },
      controlled: options.controlled,
    })
    this.#closers.push(() => runtime.close())
    if (inspectorPort) {
      const url = `ws://127.0.0.1:${inspectorPort}/core:user:${project.name}`
      this.#inspected.set(runtime, { url, sourceMaps: bundle.sourceMaps ?? {} })
    }
    sim.connect(runtime.url)
    sim.register(await api<object[]>(runtime, '/commands'))
    return runtime
  }

  /** A peer, on the same workerd and compatibility date. */
  async peer(name: PeerName, sim: Simulator, settings: Record<string, string> = {}): Promise<LocalRuntime> {
    const { project } = this.bundles
    const { compatibilityDate, d1Databases } = project.worker
    const hasTimers = name === 'agents' || name === 'bare-alarm'
    const durableObjects = hasTimers ? { TIMERS: { className: 'Timer', useSQLite: true } } : undefined
    const runtime = await LocalRuntime.start({
      // D1 is bound although no peer uses it, so that every process starts with the same services.
      project: { ...project, worker: { compatibilityDate, d1Databases, durableObjects } },
      bundle: await this.bundles.peer(name),
      settings: { ...sim.settings, ...settings },
      migrate: false,
    })
    this.#closers.push(() => runtime.close())
    return runtime
  }

  /** With --profile, does `work` once more under the profiler, so that no reported time includes it. */
  async profile(runtime: LocalRuntime, work: (during: Profiled) => Promise<unknown>): Promise<void> {
    const inspected = this.#inspected.get(runtime)
    if (!inspected) return
    await work(
      async (part) => void this.profiles.push(await profile(inspected.url, inspected.sourceMaps, part)),
    )
  }

  async close(): Promise<void> {
    for (const close of this.#closers.splice(0).reverse()) await close()
  }
}

/** Marks the part of a measurement that a profile is to cover. */
export type Profiled = (part: () => Promise<unknown>) => Promise<unknown>

export async function api<T>(runtime: LocalRuntime, path: string, body?: object): Promise<T> {
  const response = await runtime.fetch(`/api${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  })
  if (!response.ok) throw new Error(`/api${path} answered ${response.status}: ${await response.text()}`)
  return (await response.json()) as T
}

/** Waits until what a measurement left running is over, so that the next one does not pay for it. */
export async function quiet(runtime: LocalRuntime): Promise<void> {
  for (let attempt = 0; attempt < QUIET.tries; attempt++) {
    const before = cpuMs(runtime)
    await sleep(QUIET.windowMs)
    if (!(cpuMs(runtime) - before > QUIET.cpuMs)) return
  }
  throw new Error('workerd stays busy with nothing to do.')
}

/** What `work` used, on a metered bundle. */
export async function tallyOf(runtime: LocalRuntime, work: () => Promise<unknown>): Promise<Tally> {
  const read = async (): Promise<Tally> => {
    await quiet(runtime)
    return (await (await runtime.fetch(METER_PATH)).json()) as Tally
  }
  await read()
  await work()
  return read()
}
