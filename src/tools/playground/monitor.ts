import type { APIUser } from 'discord-api-types/v10'
import { messageOf } from '../../framework/core/errors.ts'
import type { RunStep } from '../../framework/core/step.ts'
import type { LogLine } from '../runtime/log-line.ts'
import { refuse } from '../simulator/errors.ts'
import { Listeners } from '../simulator/listeners.ts'
import type { Simulator } from '../simulator/simulator.ts'
import { entryOf, type NewEntry } from './entries.ts'
import type { BotView, JobView } from './protocol.ts'

/** The running bot. `url` and `adminToken` are read on each use, so they may change. */
export interface PlaygroundBot {
  readonly url: string
  readonly adminToken: string
  /** Kills the runtime, and resolves when it is running again. */
  crash(): Promise<void>
  onLog(listener: (line: LogLine) => void): () => void
}

const LIMITS = { entries: 100, jobs: 100, failedJobs: 20, answerMs: 10_000, soonMs: 250, idleMs: 2000 }

const pathOf = (job: string): string =>
  /^\w[\w.:-]*$/.test(job) ? `/jobs/${job}` : refuse("That is not a job's id.")

/** Follows the bot through its log and, while a page is watching, its /api. */
export class Monitor {
  readonly view: BotView = { runtime: 'running', jobs: [], moreJobs: false, cogs: [], runs: [], events: [] }
  readonly #bot: PlaygroundBot
  readonly #changed = new Listeners<[]>()
  readonly #undo: (() => void)[]
  #watchers = 0
  #entries = 0
  #crashes = 0
  #crashing: Promise<void> | undefined
  #timer: NodeJS.Timeout | undefined
  #polling = false
  #stale = false

  constructor(sim: Simulator, bot: PlaygroundBot) {
    this.#bot = bot
    this.#undo = [
      bot.onLog((line) => {
        // Every new isolate logs its load, and the list of cogs shows the result.
        if (line.event.startsWith('cog.')) return
        const job = this.view.jobs.find(({ id }) => id === line.jobId)
        this.#add(line.event === 'job.run' ? 'runs' : 'events', entryOf(line, job?.label))
        this.#pollSoon()
      }),
      sim.onDispatch((name, { channel_id, user }) => {
        const channel = sim.world.channels.find(({ id }) => id === channel_id)
        this.#add('events', {
          kind: 'discord',
          name,
          detail: channel ? `#${channel.name}` : ((user as APIUser | undefined)?.global_name ?? ''),
          tone: 'plain',
        })
      }),
    ]
  }

  /** Calls the listener whenever `view` may have changed. Returns the undoing. */
  watch(listener: () => void): () => void {
    const remove = this.#changed.add(listener)
    this.#watchers++
    this.#pollSoon()
    return () => {
      this.#watchers--
      remove()
    }
  }

  /** A second request during a crash joins it. */
  crash(): Promise<void> {
    this.#crashing ??= this.#crash().finally(() => {
      this.#crashing = undefined
      this.#pollSoon()
    })
    return this.#crashing
  }

  async control(job: string, verb: string): Promise<void> {
    await this.#api(`${pathOf(job)}/${verb}`, { method: 'POST', body: '{}' })
    this.#pollSoon()
  }

  async steps(job: string): Promise<RunStep[]> {
    return (await this.#api<{ steps: RunStep[] }>(pathOf(job))).steps
  }

  close(): void {
    this.#watchers = Number.NEGATIVE_INFINITY
    clearTimeout(this.#timer)
    for (const undo of this.#undo) undo()
  }

  async #crash(): Promise<void> {
    const startedAt = Date.now()
    this.#crashes++
    this.view.runtime = 'restarting'
    this.#add('runs', { kind: 'runtime', name: 'Runtime killed', detail: 'SIGKILL', tone: 'bad' })
    try {
      await this.#bot.crash()
    } catch (error) {
      refuse(`The runtime did not start again: ${messageOf(error)}`)
    }
    this.view.runtime = 'running'
    const detail = `after ${((Date.now() - startedAt) / 1000).toFixed(1)} s`
    this.#add('runs', { kind: 'runtime', name: 'Runtime back', detail, tone: 'plain' })
  }

  #add(list: 'runs' | 'events', entry: NewEntry): void {
    this.view[list].unshift({ ...entry, id: ++this.#entries, at: Date.now() })
    this.view[list].splice(LIMITS.entries)
    this.#changed.emit()
  }

  #pollSoon(): void {
    if (this.#stale) return
    this.#stale = true
    if (!this.#polling) this.#schedule()
  }

  #schedule(): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => void this.#poll(), this.#stale ? LIMITS.soonMs : LIMITS.idleMs).unref()
  }

  async #poll(): Promise<void> {
    this.#stale = false
    if (this.#watchers <= 0 || this.#crashing) return
    this.#polling = true
    const crashes = this.#crashes
    const news = await this.#read().catch(
      (error): Partial<BotView> => ({ runtime: 'unreachable', problem: messageOf(error) }),
    )
    // An answer from before a crash says nothing about the runtime after it.
    if (crashes === this.#crashes) Object.assign(this.view, news)
    this.#polling = false
    this.#changed.emit()
    this.#schedule()
  }

  async #read(): Promise<Partial<BotView>> {
    type Page = { jobs: JobView[]; cursor: string | null }
    const [live, failed, { cogs }] = await Promise.all([
      this.#api<Page>(`/jobs?live=true&limit=${LIMITS.jobs}`),
      this.#api<Page>(`/jobs?status=failed&limit=${LIMITS.failedJobs}`),
      this.#api<Pick<BotView, 'cogs'>>('/cogs'),
    ])
    const due = (job: JobView): number => job.nextRunAt ?? Number.MAX_SAFE_INTEGER
    const byId = new Map(
      [...live.jobs.sort((a, b) => due(a) - due(b)), ...failed.jobs].map((job) => [job.id, job]),
    )
    return {
      runtime: 'running',
      problem: undefined,
      jobs: [...byId.values()],
      moreJobs: Boolean(live.cursor ?? failed.cursor),
      cogs,
    }
  }

  async #api<T>(path: string, init: RequestInit = {}): Promise<T> {
    const response = await fetch(`${this.#bot.url}/api${path}`, {
      ...init,
      headers: { authorization: `Bearer ${this.#bot.adminToken}`, 'content-type': 'application/json' },
      signal: AbortSignal.timeout(LIMITS.answerMs),
    }).catch(() => refuse('The Worker does not answer.'))
    const body = (await response.json().catch(() => undefined)) as
      | { error?: { message?: string } }
      | undefined
    if (!response.ok || !body)
      refuse(body?.error?.message ?? `The Worker's /api answered ${response.status}.`)
    return body as T
  }
}
