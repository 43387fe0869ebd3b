import { createDurable } from 'itty-durable'
import { withTimeout } from '../core/async.ts'
import type { Settings } from '../core/settings.ts'
import { log } from '../telemetry/log.ts'
import { checkHalt, FIRST_PROBE_MS, type Halts, updateHalts } from './pacing/halts.ts'
import { PacerLink } from './pacing/link.ts'
import type { Ask, Report, Verdict } from './pacing/protocol.ts'
import { Scheduler } from './pacing/scheduler.ts'
import { HALTED, Rest } from './rest.ts'

const LIMITS = {
  /** A global block longer than this could outlast the object, so it is stored. */
  storedBlockMs: 5_000,
  statusProbeMs: 2_000,
}

interface Saved {
  format: 1
  halts: Halts
  blockedUntil: number
}

interface IttyDurable {
  fetch(request: Request): Promise<Response>
  persist(): Promise<void>
}

const IttyDurable = createDurable() as new (state: DurableObjectState, env: object) => IttyDurable

/**
 * Hands out send slots, so that all jobs together stay inside Discord's limits. Slots live in memory:
 * losing them costs a few 429s. Only a rejected token and a long block are stored.
 */
export class Pacer extends IttyDurable {
  // itty-durable calls methods on a Proxy, which `#private` fields do not pass through.
  private saved: Saved = { format: 1, halts: {}, blockedUntil: 0 }
  private readonly scheduler = new Scheduler()
  private timer: ReturnType<typeof setTimeout> | undefined

  constructor(state: DurableObjectState, _env: unknown) {
    // The settings are withheld, so the token is not even in this object's memory.
    super(state, {})
  }

  /** itty-durable stores what this returns, and assigns it back before `onLoad`. */
  getPersistable(): { saved: Saved } {
    return { saved: this.saved }
  }

  onLoad(): void {
    this.scheduler.blockedUntil = this.saved.blockedUntil
  }

  async acquire(ask: Ask): Promise<Verdict> {
    const halt = checkHalt(this.saved.halts, ask.fingerprint, Date.now())
    if (typeof halt !== 'string') return halt
    if (halt === 'probe') await this.persist()
    const verdict = await new Promise<Verdict>((answer) => {
      this.scheduler.ask(ask, Date.now(), answer)
      this.arm()
    })
    return verdict.kind === 'go' && halt === 'probe' ? { ...verdict, probe: true } : verdict
  }

  async report(report: Report): Promise<true> {
    const now = Date.now()
    const change = updateHalts(this.saved.halts, report, now)
    if (change === 'halted')
      this.scheduler.dismiss(report.fingerprint, { kind: 'halted', ms: FIRST_PROBE_MS })
    if (change) log(change === 'halted' ? 'error' : 'info', 'pacer', { outcome: change })
    this.scheduler.report(report.lease, report.route, report.outcome, now)
    this.arm()
    const { blockedUntil } = this.scheduler
    const blocked = blockedUntil > Math.max(now, this.saved.blockedUntil) + LIMITS.storedBlockMs
    if (blocked) {
      this.saved.blockedUntil = blockedUntil
      log('warn', 'pacer', { outcome: 'blocked', durationMs: blockedUntil - now })
    }
    if (change || blocked) await this.persist()
    return true
  }

  isHalted(fingerprint: string): boolean {
    return fingerprint in this.saved.halts
  }

  /** Keeps a timer only while a caller is held, so that an idle Pacer is free. */
  private arm(): void {
    if (this.timer !== undefined) clearTimeout(this.timer)
    this.timer = undefined
    const now = Date.now()
    const wake = this.scheduler.nextWake(now)
    if (wake === undefined) return
    this.timer = setTimeout(() => {
      this.scheduler.advance(Date.now())
      this.arm()
    }, wake - now)
  }
}

/** Whether sending is halted by a rejected token. */
export async function sendingStatus(
  pacer: DurableObjectNamespace,
  settings: Settings,
): Promise<{ halted: boolean; reason?: string }> {
  const link = new PacerLink(pacer, settings)
  if (!(await link.isHalted())) return { halted: false }
  // With no job sending, nothing else would notice that the token works again. The Pacer rations this call.
  const probe = new Rest({ settings, pacer }).request({ method: 'GET', path: '/users/@me' }).then(
    () => true,
    () => false,
  )
  const accepted = await withTimeout(probe, LIMITS.statusProbeMs, () => false)
  return accepted ? { halted: false } : { halted: true, reason: HALTED }
}
