import { proxyDurable } from 'itty-durable'
import { delay, withTimeout } from '../../core/async.ts'
import { messageOf } from '../../core/errors.ts'
import { NEAR_DISCORD } from '../../core/location.ts'
import type { Settings } from '../../core/settings.ts'
import { log } from '../../telemetry/log.ts'
import type { Route } from '../route.ts'
import { checkHalt, type Halts, updateHalts } from './halts.ts'
import type { Ask, Grant, Outcome, Report, Verdict } from './protocol.ts'
import { PACING } from './scheduler.ts'

const LIMITS = {
  /** A Pacer that has answered nobody in this isolate for this long is hanging, not busy. */
  silenceMs: PACING.holdMs + 300,
  /** Lets answers that are already queued behind the timer arrive. */
  graceMs: 100,
  busyMs: 15_000,
  reportMs: 250,
  /** How long a Pacer that failed is left alone. */
  bypassMs: 5_000,
  overloadedMs: 5_000,
}

interface PacerStub {
  acquire(ask: Ask): Promise<Verdict>
  report(report: Report): Promise<unknown>
  isHalted(fingerprint: string): Promise<boolean>
}

/** itty-durable takes no location hint, so it is handed a namespace that adds one. */
const nearDiscord = (namespace: DurableObjectNamespace): DurableObjectNamespace =>
  ({
    idFromName: (name: string) => namespace.idFromName(name),
    get: (id: DurableObjectId) => namespace.get(id, NEAR_DISCORD),
  }) as DurableObjectNamespace

/** An isolate's line to the Pacer. It never throws: without a Pacer, sends go ahead. */
export class PacerLink {
  readonly #namespace: DurableObjectNamespace | undefined
  readonly #settings: Settings
  /** Stands in for the Pacer's own record while that is off or out of reach. */
  readonly #halts: Halts = {}
  #fingerprint: string | undefined
  #heardAt = 0
  #bypassUntil = 0

  constructor(namespace: DurableObjectNamespace | undefined, settings: Settings) {
    this.#namespace = settings.requestsPerSecond > 0 && namespace ? nearDiscord(namespace) : undefined
    this.#settings = settings
  }

  async acquire(route: Route, scope: string, resend?: boolean): Promise<Verdict> {
    const fingerprint = await this.#identify()
    if (this.#namespace && Date.now() >= this.#bypassUntil) {
      try {
        const ask = { route, scope, resend, fingerprint, rate: this.#settings.requestsPerSecond }
        return await this.#whileAlive(this.#call((pacer) => pacer.acquire(ask)))
      } catch (error) {
        // Overload means that too many are sending, which is the worst time to send unpaced.
        if ((error as { overloaded?: boolean } | null)?.overloaded) {
          return { kind: 'wait', ms: Math.ceil(LIMITS.overloadedMs * (1 + Math.random())) }
        }
        if (Date.now() >= this.#bypassUntil)
          log('warn', 'pacer', { outcome: 'bypassed', reason: messageOf(error) })
        this.#bypassUntil = Date.now() + LIMITS.bypassMs
      }
    }
    const halt = checkHalt(this.#halts, fingerprint, Date.now())
    return typeof halt === 'string' ? { kind: 'go', probe: halt === 'probe' } : halt
  }

  async report({ lease, probe }: Grant, route: Route, outcome: Outcome): Promise<void> {
    const report = { lease, probe, route, outcome, fingerprint: await this.#identify() }
    updateHalts(this.#halts, { ...report, probe: probe || lease !== undefined }, Date.now())
    if (lease === undefined) return
    // A lost report costs only its slot, until the lease runs out.
    const sent = this.#call((pacer) => pacer.report(report)).catch(() => undefined)
    await withTimeout(sent, LIMITS.reportMs, () => undefined)
  }

  /** Undefined when the Pacer is off or does not answer. */
  async isHalted(): Promise<boolean | undefined> {
    if (!this.#namespace) return undefined
    const fingerprint = await this.#identify()
    return this.#whileAlive(this.#call((pacer) => pacer.isHalted(fingerprint))).catch(() => undefined)
  }

  async #identify(): Promise<string> {
    if (this.#fingerprint === undefined) {
      const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(this.#settings.token))
      this.#fingerprint = `t${new DataView(digest).getBigUint64(0).toString(36)}`
    }
    return this.#fingerprint
  }

  /** Takes a new stub each time: one belongs to the request that made it, and is broken after a throw. */
  async #call<T>(action: (pacer: PacerStub) => Promise<T>): Promise<T> {
    const result = await action(proxyDurable(this.#namespace, { name: 'PACER', parse: true }).get('pacer'))
    // itty-durable hands back text or the Response itself when it cannot parse an answer.
    if (typeof result === 'string' || result instanceof Response)
      throw new Error("The Pacer's answer was not JSON.")
    this.#heardAt = Date.now()
    this.#bypassUntil = 0
    return result
  }

  async #whileAlive<T>(call: Promise<T>): Promise<T> {
    const start = Date.now()
    const boxed = call.then((value) => ({ value }))
    const patience = (): number =>
      Math.min(Math.max(start, this.#heardAt) + LIMITS.silenceMs, start + LIMITS.busyMs) - Date.now()
    do {
      const answer =
        (await withTimeout(boxed, Math.max(0, patience()), () => undefined)) ??
        (await Promise.race([boxed, delay(LIMITS.graceMs)]))
      if (answer) return answer.value
    } while (patience() > 0)
    throw new Error('The Pacer did not answer.')
  }
}
