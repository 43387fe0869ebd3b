import { setTimeout as sleep } from 'node:timers/promises'
import { nextReset, QUOTA_LABELS, type QuotaName } from '../../src/framework/core/quotas.ts'
import type { ActiveFault, Fault } from '../../src/tools/simulator/index.ts'
import { Random } from './random.ts'
import type { Stage } from './stage.ts'

const HOUR_MS = 3_600_000
const SENDS = 'POST /channels/:id/messages'
const DISCORD_FAULTS: [name: string, fault: Fault][] = [
  ['Discord: 429', { kind: 'rate-limit', probability: 0.02, retryAfterMs: 700 }],
  ['Discord: 429', { kind: 'rate-limit', probability: 0.003, retryAfterMs: 500, scope: 'global' }],
  ['Discord: 429', { kind: 'rate-limit', probability: 0.002, retryAfterMs: 1000, format: 'html' }],
  ['Discord: 5xx', { kind: 'server-error', probability: 0.02 }],
  ['Discord: 5xx', { kind: 'server-error', probability: 0.01, status: 502, format: 'html' }],
  ['Discord: accepts, then 5xx', { kind: 'server-error', probability: 0.02, status: 504, accept: true }],
  ['Discord: hangs', { kind: 'hang', probability: 0.005 }],
  ['Discord: accepts, then hangs', { kind: 'hang', probability: 0.005, accept: true }],
  ['Discord: accepts, then drops the connection', { kind: 'drop', probability: 0.04 }],
]

/** Every so many lives of the runtime, one has this fault. */
const EVERY = { aimedKill: 4, reload: 5, outage: 6, lostAlarm: 3, longOutage: 80 }
const LIMITS = { aimMs: 20_000, outageMs: 4000, alarmMarginMs: 1000 }
const LONG_OUTAGE = { hours: 3, lostAnswers: 10, busySpells: 5 }

/** Everything that goes wrong in a run, and the count of each. */
export class Faults {
  readonly #stage: Stage
  readonly #random: Random
  readonly #counts = new Map<string, number>()
  readonly #discord: [name: string, fault: ActiveFault][]
  #outage: Promise<void> = Promise.resolve()
  #release = 0

  constructor(stage: Stage, seed: number) {
    this.#stage = stage
    this.#random = new Random(seed, 'faults')
    this.#discord = DISCORD_FAULTS.map(([name, fault]) => [
      name,
      stage.sim.fault({ ...fault, route: SENDS, seed }),
    ])
  }

  /** The faults that strike at the start of a life. */
  async begin(life: number): Promise<void> {
    if (life % EVERY.outage === 2) {
      const ms = this.#random.between(500, LIMITS.outageMs)
      this.#outage = this.#outage.then(() => this.#takeDatabaseDown(ms))
    }
    if (life % EVERY.lostAlarm === 1) await this.#loseAlarm()
  }

  /** Ends a life with SIGKILL, and starts the next. */
  async end(life: number): Promise<void> {
    const { runtime, releases } = this.#stage
    if (life % EVERY.aimedKill === 0 && (await this.#killOnAccept()))
      this.#count('SIGKILL: those just after Discord accepted')
    this.#count('SIGKILL')
    if (life % EVERY.reload === 1) {
      this.#release = (this.#release + 1) % releases.length
      this.#count('Deploy of changed code')
    }
    await runtime.restart({ bundle: releases[this.#release], migrate: false })
  }

  /**
   * In some lives, Discord takes a few messages without answering, and is then down for hours. Their nonces lapse.
   * `settled` resolves when no person or outside system is in the middle of an order.
   */
  async pause(life: number, settled: () => Promise<void>): Promise<void> {
    if (life % EVERY.longOutage !== 3) return
    const { sim, runtime } = this.#stage
    const lost = sim.fault({ kind: 'drop', route: SENDS, times: LONG_OUTAGE.lostAnswers })
    const down = sim.fault({ kind: 'server-error', status: 503, route: /\/channels\//, times: Infinity })
    await Promise.all([settled(), this.#outage])
    await this.#advanceTo(runtime.now() + LONG_OUTAGE.hours * HOUR_MS)
    for (const fault of [lost, down]) fault.clear()
    this.#count(`Discord: down for ${LONG_OUTAGE.hours} hours`)
    this.#count('Discord: accepts, then is down until the nonce lapses', lost.hits)
  }

  /** Spends a quota an hour before midnight UTC, with a life's work under way, and waits for the next day. */
  async exhaust(quota: QuotaName, work: () => Promise<unknown>): Promise<void> {
    const { runtime } = this.#stage
    const midnight = nextReset(runtime.now() + HOUR_MS)
    await this.#outage
    await this.#advanceTo(midnight - HOUR_MS)
    await work()
    await runtime.spendQuota(quota)
    // The sweep, which needs the Cron Trigger, restores the alarms that could not be set meanwhile.
    for (const minutes of [-50, -30, -10, 3, 4, 5]) {
      await this.#advanceTo(Math.max(runtime.now(), midnight + minutes * 60_000))
      await runtime.cron().catch(() => {})
    }
    this.#count(`Quota spent: ${QUOTA_LABELS[quota]}`)
  }

  /** Stops every fault, and gives the counts. */
  async clear(): Promise<Record<string, number>> {
    await this.#outage
    for (const [name, fault] of this.#discord) {
      fault.clear()
      this.#count(name, fault.hits)
    }
    return Object.fromEntries([...this.#counts].sort(([a], [b]) => a.localeCompare(b)))
  }

  /** Early in an outage, hundreds of jobs retry every few seconds, so the bot may not rest for a minute or two. */
  async #advanceTo(time: number, spells = LONG_OUTAGE.busySpells): Promise<void> {
    const { runtime } = this.#stage
    try {
      await runtime.advance(time - runtime.now())
    } catch (error) {
      if (spells === 0 || (error as { code?: string }).code !== 'never-idle') throw error
      await this.#advanceTo(time, spells - 1)
    }
  }

  async #killOnAccept(): Promise<boolean> {
    const { sim, runtime } = this.#stage
    const killed = Promise.withResolvers<boolean>()
    const undo = sim.onAccept(() => {
      undo()
      killed.resolve(true)
      return runtime.kill()
    })
    const hit = await Promise.race([killed.promise, sleep(LIMITS.aimMs, false)])
    undo()
    return hit
  }

  async #takeDatabaseDown(ms: number): Promise<void> {
    this.#count('D1 outage')
    await this.#stage.runtime.setDatabaseDown(true)
    await sleep(ms)
    await this.#stage.runtime.setDatabaseDown(false)
  }

  /** Only the sweep can rescue a job whose alarm is gone. */
  async #loseAlarm(): Promise<void> {
    const { runtime } = this.#stage
    const notBefore = runtime.now() + LIMITS.alarmMarginMs
    const waiting = await runtime.query<{ id: string }>(
      "select id from jobs where status = 'idle' and owner_id is not null and next_run_at > ? order by id limit 3",
      notBefore,
    )
    for (const { id } of waiting)
      if (await runtime.loseAlarm('JOBS', id, notBefore)) this.#count('Alarm lost')
  }

  #count(name: string, times = 1): void {
    this.#counts.set(name, (this.#counts.get(name) ?? 0) + times)
  }
}
