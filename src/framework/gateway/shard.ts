import type { APIGatewayBotInfo, GatewayReadyDispatchData } from 'discord-api-types/v10'
import type { CommandServices } from '../commands/api/services.ts'
import { backoffMs } from '../core/async.ts'
import { messageOf } from '../core/errors.ts'
import { DiscordError } from '../discord/errors.ts'
import { redact } from '../telemetry/log.ts'
import { Connection, type Dispatch } from './connection.ts'
import { Intake } from './intake.ts'
import { readIntents } from './intents.ts'
import { GATEWAY_LIMITS as LIMITS } from './limits.ts'
import {
  afterClose,
  budgetAllowsAt,
  type Ending,
  type Frame,
  identifyBudget,
  Op,
  resumesAtMainUrl,
  type ShardPlan,
  turnAt,
  withinDay,
} from './protocol.ts'
import { loadState, type ShardState, saveState } from './shard-state.ts'
import type { ShardStatus } from './status.ts'

const SINGLE_SHARD: ShardPlan = { shards: 1, concurrency: 1 }

export interface ShardOptions {
  runtime: CommandServices
  storage: DurableObjectStorage
  id: number
  settingsKey: string
  /** Shard 0 chooses the plan, and calls this when it changes. */
  replanned(plan: ShardPlan, before: ShardPlan): void
}

/** Keeps one shard's session going, connection after connection. */
export class Shard {
  readonly #options: ShardOptions
  readonly #state: ShardState
  readonly #intake: Intake
  #connection: Connection | undefined
  #preparing: Promise<void> | undefined
  #timer: ReturnType<typeof setTimeout> | undefined
  #notBefore = 0
  /** The last sequence number taken. The stored resume point follows it at each checkpoint. */
  #seq: number
  #failures = 0
  #unansweredResumes = 0
  #down: { since: number; reason?: string } | undefined = { since: Date.now() }

  constructor(options: ShardOptions) {
    this.#options = options
    this.#state = loadState(options.storage.kv)
    this.#intake = new Intake(options.runtime, options.storage, options.id)
    // A session keeps the token and intents it began with, and new settings may be the cure for a halt.
    if (this.#state.settingsKey !== options.settingsKey) {
      Object.assign(this.#state, { settingsKey: options.settingsKey, session: undefined, halt: undefined })
    }
    const { apiUrl } = options.runtime.settings
    if (this.#state.apiUrl !== apiUrl) Object.assign(this.#state, { apiUrl, identifies: [] })
    this.#seq = this.#state.session?.seq ?? 0
  }

  /** Whether anything is left for the watchdog to watch. */
  get active(): boolean {
    return this.#wanted || !this.#intake.idle
  }

  get #plan(): ShardPlan {
    return this.#state.plan ?? SINGLE_SHARD
  }

  get #wanted(): boolean {
    const { bits, problem } = readIntents(this.#options.runtime.settings.gatewayIntents)
    const { plan, halt } = this.#state
    return bits !== 0 && !problem && !halt && plan !== undefined && this.#options.id < plan.shards
  }

  /** Marks the shard as started. Under another shard count its servers differ, so it needs a new session. */
  follow(plan: ShardPlan = this.#plan): void {
    const before = this.#state.plan
    if (plan.shards === before?.shards && plan.concurrency === before.concurrency) return
    if (plan.shards !== before?.shards) this.#reset()
    this.#save({ plan })
  }

  /** Clears a halt, or the wait before the next try. The identify budget still holds. */
  restart(): void {
    if (this.#state.halt) this.#reset()
    this.#notBefore = 0
  }

  /** Takes up Discord's recommendation, if the shard count differs from it. For shard 0. */
  async replan(): Promise<void> {
    const { shards, session_start_limit: limit } = await this.#gatewayInfo()
    this.#adopt({ shards, concurrency: limit.max_concurrency })
  }

  /** Connects if it should be connected and is not. Resolves once the attempt is under way, or has been put off. */
  async drive(): Promise<void> {
    this.#connection?.greet()
    if (this.#preparing || this.#connection || !this.#wanted) return this.#preparing
    clearTimeout(this.#timer)
    const waitMs = this.#notBefore - Date.now()
    if (waitMs > 0) {
      // Longer waits are left to the watchdog, since a timer keeps the object awake and billed.
      if (waitMs <= LIMITS.watchdogMs) this.#timer = setTimeout(() => void this.drive(), waitMs)
      return
    }
    this.#preparing = this.#connect()
      .catch((error) => this.#refused(error))
      .finally(() => {
        this.#preparing = undefined
      })
    await this.#preparing
    return this.drive()
  }

  status(): ShardStatus {
    const { plan, halt, identifies } = this.#state
    let state: ShardStatus['state'] = this.#wanted ? 'connecting' : 'off'
    if (halt) state = 'halted'
    else if (this.#connection?.established) state = 'connected'
    return {
      shard: this.#options.id,
      state,
      plan,
      code: halt?.code,
      reason: halt?.reason ?? this.#down?.reason,
      downMs: state === 'connecting' && this.#down ? Date.now() - this.#down.since : undefined,
      latencyMs: this.#connection?.latencyMs,
      identifies: {
        used: withinDay(identifies, Date.now()).length,
        budget: identifyBudget(this.#plan.shards),
      },
      ...this.#intake.stats(),
    }
  }

  async #connect(): Promise<void> {
    const { session, identifies } = this.#state
    if (session)
      return this.#open(resumesAtMainUrl(this.#failures) ? (await this.#gatewayInfo()).url : session.url)

    const plan = this.#plan
    const now = Date.now()
    const allowedAt = budgetAllowsAt(identifies, plan.shards, now)
    if (allowedAt - now > LIMITS.identifyGapMs) {
      return this.#hold(
        allowedAt,
        'too many new sessions today, so the next has to wait for the identify budget',
      )
    }
    this.#notBefore = turnAt(this.#options.id, plan, allowedAt)
    if (this.#notBefore > now) return

    const { url, shards, session_start_limit: limit } = await this.#gatewayInfo()
    if (this.#options.id === 0) this.#adopt({ shards, concurrency: limit.max_concurrency })
    if (limit.remaining <= limit.total * LIMITS.identifyReserveShare) {
      const reason = `Discord allows only ${limit.remaining} more identifies today; look for another program using this token`
      return this.#hold(
        Date.now() + Math.min(Math.max(limit.reset_after, LIMITS.identifyGapMs), LIMITS.identifyRecheckMs),
        reason,
      )
    }
    // Under a new plan the turns differ, so it starts over.
    if (this.#plan === plan) this.#open(url)
  }

  #adopt(plan: ShardPlan): void {
    const before = this.#plan
    this.follow(plan)
    if (plan.shards !== before.shards) this.#options.replanned(plan, before)
  }

  #gatewayInfo(): Promise<APIGatewayBotInfo> {
    return this.#options.runtime.rest.request({ method: 'GET', path: '/gateway/bot' })
  }

  #open(url: string): void {
    if (!this.#wanted) return
    this.#connection = new Connection(url, {
      greetingDelayMs: () => this.#greetingDelayMs(),
      greeting: () => this.#greeting(),
      acknowledge: () => this.#checkpoint(),
      receive: (dispatch) => this.#receive(dispatch),
      ended: (ending) => this.#ended(ending),
    })
  }

  /** Discord counts from when an Identify arrives, and connecting may have outlasted the shard's turn. */
  #greetingDelayMs(): number {
    const now = Date.now()
    return this.#state.session ? 0 : turnAt(this.#options.id, this.#plan, now) - now
  }

  #greeting(): Frame {
    const { token, gatewayIntents } = this.#options.runtime.settings
    const { session, identifies } = this.#state
    if (session) {
      this.#unansweredResumes++
      return { op: Op.Resume, d: { token, session_id: session.id, seq: this.#checkpoint() } }
    }
    // The output gate holds the Identify back until this write is durable, so a crash cannot leave one uncounted.
    this.#save({ identifies: [...withinDay(identifies, Date.now()), Date.now()] })
    const properties = { os: 'workerd', browser: 'cogwork', device: 'cogwork' }
    const shard = [this.#options.id, this.#plan.shards]
    return { op: Op.Identify, d: { token, intents: readIntents(gatewayIntents).bits, shard, properties } }
  }

  #receive(dispatch: Dispatch): void {
    const { session } = this.#state
    this.#unansweredResumes = 0
    if (dispatch.type === 'READY') this.#begin(dispatch.data as GatewayReadyDispatchData, dispatch.seq)
    else if (dispatch.type === 'RESUMED') {
      this.#seq = Math.max(this.#seq, dispatch.seq)
      this.#up('resumed')
    } else if (session && dispatch.seq > this.#seq) {
      const wrote = this.#intake.take(dispatch, session)
      this.#seq = dispatch.seq
      // A long replay that keeps being cut is still progress.
      this.#failures = 0
      if (wrote) this.#checkpoint()
    }
  }

  #begin(ready: GatewayReadyDispatchData, seq: number): void {
    const session = { id: ready.session_id, url: ready.resume_gateway_url, botId: ready.user.id, seq }
    const afterGap = this.#intake.begin(ready, session, this.#plan.shards)
    this.#intake.store()
    this.#seq = seq
    // The Identify may have reached Discord as late as this, so the gap to the next counts from here.
    this.#save({ session, identifies: [...this.#state.identifies.slice(0, -1), Date.now()] })
    this.#up(afterGap ? 'ready-after-gap' : 'ready')
  }

  /** Moves the resume point up to the last dispatch. With no await between them, the writes commit as one. */
  #checkpoint(): number | null {
    const { session } = this.#state
    if (session && session.seq !== this.#seq) {
      this.#intake.store()
      this.#save({ session: { ...session, seq: this.#seq } })
    }
    return session ? this.#seq : null
  }

  #up(outcome: string): void {
    this.#record('connected', outcome, { durationMs: this.#down && Date.now() - this.#down.since })
    this.#failures = 0
    this.#down = undefined
  }

  #ended(ending: Ending): void {
    this.#connection = undefined
    this.#checkpoint()
    const { next, code } = ending
    const reason = redact(ending.reason)
    this.#down = { since: this.#down?.since ?? Date.now(), reason }
    if (next === 'halt') {
      this.#save({ halt: ending, session: undefined })
      this.#record('halted', 'fatal', { code }, new Error(reason))
      return
    }
    if (this.#state.session && (next === 'identify' || this.#unansweredResumes >= LIMITS.unansweredResumes)) {
      this.#save({ session: undefined })
    }
    this.#record('disconnected', this.#state.session ? 'will-resume' : 'will-identify', { code, reason })
    this.#notBefore = Date.now() + backoffMs(++this.#failures, LIMITS.reconnectBaseMs, LIMITS.reconnectMaxMs)
    void this.drive()
  }

  #refused(error: unknown): void {
    const refusal = error instanceof DiscordError ? error : undefined
    this.#ended(refusal?.status === 401 ? afterClose(4004) : { next: 'resume', reason: messageOf(error) })
    this.#notBefore = Math.max(this.#notBefore, Date.now() + (refusal?.retryAfterMs ?? 0))
  }

  #hold(until: number, reason: string): void {
    this.#notBefore = until
    this.#down = { since: this.#down?.since ?? Date.now(), reason }
    this.#record('waiting', 'identify-budget', { waitMs: until - Date.now() }, new Error(reason))
  }

  #reset(): void {
    this.#connection?.close('destroy')
    this.#connection = undefined
    this.#intake.store()
    this.#save({ session: undefined, halt: undefined })
    this.#down = { since: Date.now() }
    this.#notBefore = 0
  }

  #save(changes: Partial<ShardState>): void {
    saveState(this.#options.storage.kv, { ...this.#state, ...changes })
    Object.assign(this.#state, changes)
  }

  #record(name: string, outcome: string, fields: object, error?: Error): void {
    const { runtime, id } = this.#options
    void runtime.telemetry.record({ event: 'gateway', name, outcome, shard: id, ...fields }, error)
  }
}
