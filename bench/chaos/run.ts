import { setTimeout as sleep } from 'node:timers/promises'
import { FREE_QUOTAS, type QuotaName } from '../../src/framework/core/quotas.ts'
import type { LogLine } from '../../src/tools/runtime/index.ts'
import { textOf } from '../../src/tools/simulator/index.ts'
import { drainGateway } from '../../src/tools/testing/gateway-waits.ts'
import { Faults } from './faults.ts'
import { judge, KINDS, type Kind, type Post, type Verdict } from './judge.ts'
import { Random } from './random.ts'
import { openStage, type Stage } from './stage.ts'
import { auditStorage, type StorageAudit } from './storage.ts'
import { Workload } from './workload.ts'

export interface ChaosOptions {
  seed: number
  /** How often the runtime is killed. Each life gets the same amount of work. */
  kills: number
  /** A safeguard to take away, which the judge must then notice. */
  without?: 'nonces' | 'sweep'
  /** Enforces the free plan, and spends each of its quotas in turn, one in each of the first lives. */
  quotas?: boolean
  onProgress?(text: string): void
}

export interface ChaosResult extends StorageAudit {
  verdicts: Record<Kind, Verdict>
  faults: Record<string, number>
  posts: number
  /** Those made before the faults were stopped. */
  postsUnderFaults: number
  unacknowledged: number
  edits: number
  /** The longest that a message was still being sent after Discord had taken it. Past the nonce window it doubles. */
  longestResendMs: number
  /** How often the bot logged each warning or error. */
  complaints: Record<string, number>
  /** Every try at sending a mark, with its second in the run, for finding out what went wrong. */
  sendsOf(mark: string): string[]
}

const LIFE_MS = { least: 300, most: 3000 }
const BAN_ADDED = 22
const DISCORD_EPOCH = 1_420_070_400_000
const CRON_EVERY_LIVES = 3
/** Minutes on the shifted clock. It outlasts every retry and the sweep's grace, and ends before any retention does. */
const CALM_MINUTES = 30

/** Runs the workload under faults, lets the bot catch up, and judges what Discord and storage then hold. */
export async function runChaos({
  seed,
  kills,
  without,
  quotas,
  onProgress,
}: ChaosOptions): Promise<ChaosResult> {
  const stage = await openStage(quotas ? {} : undefined)
  try {
    const { sim, runtime } = stage
    if (without === 'nonces') sim.rules.nonceWindowMs = 0
    if (without === 'sweep') await blindSweep(stage)
    const startedAt = sim.now()
    const workload = new Workload(stage, seed)
    const faults = new Faults(stage, seed)
    const random = new Random(seed, 'lives')

    for (let life = 0; life < kills; life++) {
      const spanMs = random.between(LIFE_MS.least, LIFE_MS.most)
      const orders = workload.give(spanMs)
      // It may throw in an outage or be cut off by the kill, as a real one could.
      if (life % CRON_EVERY_LIVES === 0) runtime.cron().catch(() => {})
      await faults.begin(life)
      // On a slow machine a life lasts until most of its orders are in, or work would pile up without end.
      await Promise.all([sleep(spanMs), most(orders, 0.7)])
      await faults.end(life)
      const quota = quotas && (Object.keys(FREE_QUOTAS) as QuotaName[])[life]
      if (quota) {
        await workload.finished()
        await faults.exhaust(quota, () => most(workload.give(LIFE_MS.least), 0.9))
      } else if (!without) await faults.pause(life, () => workload.finished())
      onProgress?.(`${life + 1} of ${kills} kills, ${sim.posts().length} messages`)
    }
    const postsUnderFaults = sim.posts().length
    const counts = await faults.clear()
    onProgress?.('Letting the bot catch up')
    await calm(stage, workload)

    const posts = recordOf(sim)
    const verdictOn = (kind: Kind): Verdict =>
      judge(
        workload.orders.filter((order) => order.kind === kind),
        posts,
      )
    const complaints = Object.groupBy(
      runtime.logs.filter(({ level }) => level !== 'info'),
      gistOf,
    )
    return {
      verdicts: Object.fromEntries(KINDS.map((kind) => [kind, verdictOn(kind)])) as ChaosResult['verdicts'],
      sendsOf: (mark) =>
        sim.requests
          .filter(({ body }) => JSON.stringify(body ?? '').includes(mark))
          .map(
            ({ at, status, fault, body }) =>
              `${((at - startedAt) / 1000).toFixed(1)} s: ${fault ?? status}, nonce ${(body as { nonce?: string }).nonce}`,
          ),
      longestResendMs: longestResend(sim),
      faults: counts,
      posts: sim.posts().length,
      postsUnderFaults,
      edits: workload.orders.filter(({ edit }) => edit).length,
      unacknowledged: workload.orders.filter(({ acknowledged }) => !acknowledged).length,
      complaints: Object.fromEntries(
        Object.entries(complaints).map(([text, lines = []]) => [text, lines.length]),
      ),
      ...(await auditStorage(runtime)),
    }
  } finally {
    await stage.close()
  }
}

/** Discord's messages and bans. Of a giveaway or a ban, the mark also says whether it has begun or ended. */
function recordOf(sim: Stage['sim']): Post[] {
  const phased = (text: string, begins: boolean): string =>
    text.replace(/(\{\{[bg][\d-]+)\}\}/, `$1.${begins ? 'begun' : 'ended'}}}`)
  return [
    ...sim.posts().map((post) => ({
      text: phased(textOf(post), post.content.startsWith('🎉 Giveaway')),
      sentAt: post.sentAt,
    })),
    ...sim.world.auditLog().map(({ id, reason, action_type }) => ({
      text: phased(reason ?? '', action_type === BAN_ADDED),
      sentAt: Number(BigInt(id) >> 22n) + DISCORD_EPOCH,
    })),
  ]
}

/** What went wrong in a run, by kind of fault. Every list is empty in a run that passes. */
export function findings({ verdicts, stuck, disagreeing }: ChaosResult): Record<Finding, string[]> {
  const all = (fault: Exclude<keyof Verdict, 'expected'>): string[] =>
    KINDS.flatMap((kind) => verdicts[kind][fault])
  return {
    lost: all('lost'),
    doubled: all('doubled'),
    early: all('early'),
    stale: all('stale'),
    disordered: all('disordered'),
    stuck,
    disagreeing,
  }
}

export type Finding = Exclude<keyof Verdict, 'expected'> | 'stuck' | 'disagreeing'

/** Empties the column that the sweep searches by. The rest of the Cron Trigger's work goes on. */
async function blindSweep({ runtime }: Stage): Promise<void> {
  for (const change of ['insert', 'update']) {
    await runtime.query(`create trigger blind_sweep_${change} after ${change} on jobs when new.check_at is not null
      begin update jobs set check_at = null where id = new.id; end`)
  }
}

async function calm({ runtime, gateway }: Stage, workload: Workload): Promise<void> {
  await runtime.cron()
  await gateway.connected()
  await drainGateway(gateway, runtime)
  for (let minute = 0; minute < CALM_MINUTES; minute++) {
    await runtime.advance(60_000)
    await workload.finished()
    await runtime.cron()
  }
  await runtime.settle()
}

function longestResend(sim: Stage['sim']): number {
  const nonceOf = (sent: unknown): unknown => (sent as { nonce?: string } | undefined)?.nonce
  const taken = new Map(
    sim
      .posts()
      .toReversed()
      .map((post) => [nonceOf(post), post.sentAt]),
  )
  taken.delete(undefined)
  return sim.requests.reduce((most, { at, body }) => Math.max(most, at - (taken.get(nonceOf(body)) ?? at)), 0)
}

function gistOf({ event, message, reason, error }: LogLine): string {
  const text = String(message ?? (error as Error | undefined)?.message ?? reason ?? '')
  return `${event}: ${text.replace(/\d+/g, 'N').replace(/\s+/g, ' ').slice(0, 100)}`
}

function most(promises: Promise<void>[], share: number): Promise<void> {
  let left = Math.ceil(promises.length * share)
  return new Promise((resolve) => {
    for (const promise of promises) void promise.then(() => --left === 0 && resolve())
  })
}
