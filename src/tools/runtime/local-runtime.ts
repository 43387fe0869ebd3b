import { mkdtempSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type { Json } from 'miniflare'
import { CogworkError } from '../../framework/core/errors.ts'
import { FREE_QUOTAS, type QuotaName } from '../../framework/core/quotas.ts'
import type { Bundle } from './bundle.ts'
import type { HarnessState, PlanState, StepRequest, StoredObject } from './harness/protocol.ts'
import { type LogLine, parseLogLine } from './log-line.ts'
import { applyMigrations } from './migrations.ts'
import type { Project } from './project.ts'
import { WorkerdProcess } from './workerd-process.ts'

export interface RuntimeOptions {
  project: Project
  bundle: Bundle
  /** Variables and secrets, over the project's `[vars]`. Undefined removes one. */
  settings?: Record<string, Json | undefined>
  /** Defaults to a free one, which is kept across restarts where it can be. */
  port?: number
  /** Where D1 and the objects are stored, as for wrangler's `--persist-to`. Defaults to a folder that `close` deletes. */
  stateDir?: string
  /** Set to false to leave D1 without its migrations. */
  migrate?: boolean
  /** Lets the clock be moved and D1 be made to fail, by wrapping the Worker. Leave it off to measure speed. */
  controlled?: boolean
  /** How far ahead of the real time a controlled clock starts. */
  clockOffsetMs?: number
  /** Enforces the free plan on a controlled runtime, with any quotas that are given in place of Cloudflare's. */
  quotas?: Partial<Record<QuotaName, number>>
  onLog?(line: LogLine): void
}

/** What a restart may change. */
export type RuntimeChanges = Partial<Pick<RuntimeOptions, 'project' | 'bundle' | 'settings' | 'migrate'>>

const LIMITS = { settleMs: 45_000, logLines: 50_000, realWaitMs: 3_600_000, openObjects: 1000 }

/** A Worker on real workerd, with D1 and Durable Objects on disk, that can be killed and started again. */
export class LocalRuntime {
  /** The latest log lines, oldest first, across restarts. */
  readonly logs: LogLine[] = []
  readonly stateDir: string
  readonly #harness: HarnessState
  #options: RuntimeOptions
  #url = ''
  #workerd: WorkerdProcess | undefined
  /** The process whose stored alarms the harness has been told of. */
  #surveyed: WorkerdProcess | undefined
  /** Starts and stops, which run one at a time. */
  #turn: Promise<unknown> = Promise.resolve()
  #closed = false

  private constructor(options: RuntimeOptions) {
    this.#options = options
    this.stateDir = resolve(options.stateDir ?? mkdtempSync(join(tmpdir(), 'cogwork-state-')))
    this.#harness = { offsetMs: options.clockOffsetMs ?? 0, databaseDown: false, alarms: [] }
    if (options.quotas)
      this.#harness.plan = { limits: { ...FREE_QUOTAS, ...options.quotas }, used: {}, resetsAt: 0 }
  }

  static async start(options: RuntimeOptions): Promise<LocalRuntime> {
    const runtime = new LocalRuntime(options)
    try {
      await runtime.restart()
      return runtime
    } catch (error) {
      await runtime.close()
      throw error
    }
  }

  /** The Worker's origin, such as `http://127.0.0.1:8787`. */
  get url(): string {
    return this.#url
  }

  /** workerd's process id, while it runs. */
  get pid(): number | undefined {
    return this.#workerd?.pid
  }

  /** The time as the Worker sees it. */
  now(): number {
    return Date.now() + this.#harness.offsetMs
  }

  /** Sends workerd SIGKILL before it returns, and leaves it down until `restart`. */
  async kill(): Promise<void> {
    const dying = this.#stop()
    await this.#inTurn(async () => {
      await dying
      await this.#stop()
    })
  }

  /** Kills workerd if it is running, and starts it on the same storage, with new code or settings if given. */
  async restart(changes: RuntimeChanges = {}): Promise<void> {
    const dying = this.#stop()
    await this.#inTurn(async () => {
      await dying
      await this.#stop()
      if (this.#closed) throw new CogworkError('runtime-down', 'The runtime has been closed.')
      const options = { ...this.#options, ...changes }
      const workerd = await this.#launch(options)
      try {
        if (options.migrate !== false) await applyMigrations(options.project, workerd)
      } catch (error) {
        await workerd.kill()
        throw error
      }
      this.#options = options
      this.#workerd = workerd
      this.#url = workerd.url
    })
  }

  async close(): Promise<void> {
    this.#closed = true
    await this.kill()
    if (!this.#options.stateDir) await rm(this.stateDir, { recursive: true, force: true })
  }

  /** Requests a path of the Worker, once any restart is over. */
  async fetch(path: string, init?: RequestInit): Promise<Response> {
    return fetch(new URL(path, (await this.#running()).url), init)
  }

  /** Fires the Cron Trigger and waits for its handler. */
  async cron(): Promise<void> {
    if (await (await this.#running()).trigger('* * * * *', this.now())) return
    throw new CogworkError('cron-failed', "The Cron Trigger's handler threw. The log says why.")
  }

  /** Runs SQL on D1, also during an outage. */
  async query<Row = Record<string, unknown>>(sql: string, ...params: unknown[]): Promise<Row[]> {
    const [rows] = await (await this.#running()).call('query', [{ sql, params }])
    return rows as Row[]
  }

  /** Calls `worker.inspect`. Only a bundle from `bundleProject` has it within reach. */
  async inspect(env: object): Promise<unknown> {
    return (await this.#running()).call('inspect', env)
  }

  /** Makes every D1 query of the Worker and its objects fail, or work again. It outlasts restarts. */
  async setDatabaseDown(down: boolean): Promise<void> {
    this.#requireControl()
    this.#harness.databaseDown = down
    await this.#turn
    if (this.#workerd) await this.#despiteCrashes((workerd) => workerd.call('setDatabaseDown', down))
  }

  /** What has been used of each daily quota. A crash loses what was counted since this was last asked, or the clock moved. */
  async quotaUse(): Promise<PlanState['used']> {
    return { ...(await this.#readPlan()).used }
  }

  /** Uses up the rest of a quota, until midnight UTC. */
  async spendQuota(quota: QuotaName): Promise<void> {
    const plan = await this.#readPlan()
    plan.used[quota] = plan.limits[quota]
    await this.#despiteCrashes((workerd) => workerd.call('plan', plan))
  }

  async #readPlan(): Promise<PlanState> {
    const plan = await this.#despiteCrashes((workerd) => workerd.call('plan', undefined))
    if (!plan) throw new CogworkError('no-plan', "No quota is enforced. Start the bot with `plan: 'free'`.")
    this.#harness.plan = plan
    return plan
  }

  /** Deletes an object's alarm unless it is due before `notBefore`, as the platform rarely does. Says whether it did. */
  async loseAlarm(binding: string, name: string, notBefore: number): Promise<boolean> {
    this.#requireControl()
    return (await this.#running()).call('loseAlarm', { binding, name, notBefore })
  }

  /** The keyed storage and the alarm of every object in a namespace. */
  async readObjects(binding: string): Promise<StoredObject[]> {
    this.#requireControl()
    const objects = (await (await this.#running()).objects()).filter((object) => object.binding === binding)
    const stored: StoredObject[] = []
    for (let from = 0; from < objects.length; from += LIMITS.openObjects) {
      // Each object that is open holds several files, of which a process may have only so many.
      if (objects.length > LIMITS.openObjects) await this.restart({ migrate: false })
      const some = objects.slice(from, from + LIMITS.openObjects)
      stored.push(...(await (await this.#running()).call('readObjects', some)))
    }
    return stored
  }

  /** Waits until no request is being handled and no alarm is due or running. */
  async settle(): Promise<void> {
    this.#requireControl()
    await this.#step([])
  }

  /** Moves the clock forward, stopping at each alarm on the way until its work is done. */
  async advance(ms: number): Promise<void> {
    const target = this.now() + ms
    await this.settle()
    while (true) {
      const next = this.#harness.alarms.reduce((first, { at }) => Math.min(first, at), target)
      this.#harness.offsetMs += Math.max(0, next - this.now())
      if (next === target) break
      await this.#step([])
    }
    // workerd holds the remaining alarms by the real clock, on which they have all come closer.
    // Those that nobody would wait for in real time can stay as they are until a later step finds them due.
    await this.#step(this.#harness.alarms.filter(({ at }) => at < target + LIMITS.realWaitMs))
    if (this.#harness.plan) await this.#readPlan()
  }

  async #step(rearm: StepRequest['rearm']): Promise<void> {
    const { alarms, busy } = await this.#despiteCrashes(async (workerd) => {
      const result = await workerd.call('step', {
        offsetMs: this.#harness.offsetMs,
        rearm: this.#surveyed === workerd ? rearm : await workerd.objects(),
        timeoutMs: LIMITS.settleMs,
      })
      this.#surveyed = workerd
      return result
    })
    this.#harness.alarms = alarms
    if (busy.length === 0) return
    throw new CogworkError(
      'never-idle',
      `The bot is still busy after ${LIMITS.settleMs / 1000} s, with ${[...new Set(busy)].join(', ')}.`,
    )
  }

  /** Repeats a call that a restart cut short. */
  async #despiteCrashes<T>(call: (workerd: WorkerdProcess) => Promise<T>): Promise<T> {
    while (true) {
      const workerd = await this.#running()
      try {
        return await call(workerd)
      } catch (error) {
        if (workerd === this.#workerd) throw error
      }
    }
  }

  async #launch(
    options: RuntimeOptions,
    port = options.port || Number(this.#url.split(':')[2] ?? 0),
  ): Promise<WorkerdProcess> {
    const settings = Object.entries({ ...options.project.vars, ...options.settings })
    try {
      return await WorkerdProcess.start({
        project: options.project,
        bundle: options.bundle,
        settings: Object.fromEntries(
          settings.filter((entry): entry is [string, Json] => entry[1] !== undefined),
        ),
        port,
        stateDir: join(this.stateDir, 'v3'),
        harness: options.controlled ? this.#harness : undefined,
        onOutput: (level, text) => this.#record(parseLogLine(level, text)),
      })
    } catch (error) {
      // Another program may take a free port in the moment that workerd is down.
      const taken = error instanceof CogworkError && error.code === 'port-in-use'
      if (taken && port !== 0 && !options.port) return this.#launch(options, 0)
      throw error
    }
  }

  #record(line: LogLine): void {
    if (this.logs.push(line) > 2 * LIMITS.logLines) this.logs.splice(0, LIMITS.logLines)
    this.#options.onLog?.(line)
  }

  async #stop(): Promise<void> {
    const workerd = this.#workerd
    this.#workerd = undefined
    await workerd?.kill()
  }

  async #running(): Promise<WorkerdProcess> {
    for (let turn: unknown; turn !== this.#turn; ) {
      turn = this.#turn
      await turn
    }
    if (this.#workerd) return this.#workerd
    throw new CogworkError('runtime-down', 'The runtime is not running. Call restart() first.')
  }

  #inTurn(action: () => Promise<void>): Promise<void> {
    const result = this.#turn.then(action)
    this.#turn = result.catch(() => {})
    return result
  }

  #requireControl(): void {
    if (this.#options.controlled) return
    throw new CogworkError('not-controlled', 'Start the runtime with `controlled: true` to use this.')
  }
}
