import type { Services } from '../context/services.ts'
import { forEachLimited } from '../core/async.ts'
import { messageOf } from '../core/errors.ts'
import { NEAR_DISCORD } from '../core/location.ts'
import { redact } from '../telemetry/log.ts'
import { readIntents } from './intents.ts'
import { isShardingCode, type ShardPlan } from './protocol.ts'
import { problemsOf, type ShardStatus } from './status.ts'

export interface GatewayStatus {
  ok: boolean
  problems: string[]
  /** Settings that work, but probably not as meant. */
  warnings: string[]
  shards: ShardStatus[]
}

export interface StartOptions {
  plan?: ShardPlan
  /** Clears a halt. */
  restart?: boolean
  /** Asks Discord for the shard count now. */
  replan?: boolean
}

interface ShardStub {
  start(options: StartOptions): Promise<ShardStatus>
  status(): Promise<ShardStatus>
}

const NAME = 'shard:'
const CALLS_AT_ONCE = 6

export const shardNumber = (name: string | undefined): number => Number(name?.slice(NAME.length))

export type ControlServices = Pick<Services, 'env' | 'settings' | 'telemetry'>

function stub(runtime: ControlServices, shard: number): ShardStub {
  return runtime.env.GATEWAY.getByName(NAME + shard, NEAR_DISCORD) as unknown as ShardStub
}

const afterFirst = (count: number): number[] => Array.from({ length: count - 1 }, (_, index) => index + 1)

/** Starts shards 1 to `count` - 1. One that cannot be reached holds up no other. */
export async function startShards(
  runtime: ControlServices,
  count: number,
  options: StartOptions,
): Promise<ShardStatus[]> {
  const statuses: ShardStatus[] = []
  await forEachLimited(afterFirst(count), CALLS_AT_ONCE, async (shard) => {
    try {
      statuses.push(await stub(runtime, shard).start(options))
    } catch (error) {
      await runtime.telemetry.record({ event: 'gateway', name: 'start', outcome: 'error', shard }, error)
    }
  })
  return statuses
}

/** Starts every shard that is not running. It is safe to call at any time, and does nothing without intents. */
export async function startGateway(runtime: ControlServices, { restart = false } = {}): Promise<void> {
  const { bits, problem } = readIntents(runtime.settings.gatewayIntents)
  if (bits === 0) return
  if (problem) {
    return runtime.telemetry.record(
      { event: 'gateway', name: 'halted', outcome: 'config' },
      new Error(problem),
    )
  }
  const first = await stub(runtime, 0).start({ restart })
  const others = await startShards(runtime, first.plan?.shards ?? 1, { plan: first.plan, restart })
  if ([first, ...others].some(({ code }) => isShardingCode(code)))
    await stub(runtime, 0).start({ replan: true })
}

/** Starts the shards again after a fatal close. Those that are connected are left alone. */
export function restartGateway(runtime: ControlServices): Promise<void> {
  return startGateway(runtime, { restart: true })
}

/** Every shard's state, or undefined when the Gateway is not in use. */
export async function gatewayStatus(runtime: ControlServices): Promise<GatewayStatus | undefined> {
  const { names, problem } = readIntents(runtime.settings.gatewayIntents)
  if (names.length === 0) return undefined
  const problems = problem ? [problem] : []
  const shards: ShardStatus[] = []
  const ask = async (shard: number): Promise<void> => {
    try {
      shards.push(await stub(runtime, shard).status())
    } catch (error) {
      problems.push(`Shard ${shard} cannot be reached: ${redact(messageOf(error))}`)
    }
  }
  await ask(0)
  await forEachLimited(afterFirst(shards[0]?.plan?.shards ?? 1), CALLS_AT_ONCE, ask)
  shards.sort((a, b) => a.shard - b.shard)
  problems.push(...shards.flatMap(problemsOf))
  const warnings = runtime.settings.commandPrefix ? prefixWarnings(names) : []
  return { ok: problems.length === 0, problems, warnings, shards }
}

function prefixWarnings(intents: string[]): string[] {
  const missing = ['GUILD_MESSAGES', 'MESSAGE_CONTENT'].filter((name) => !intents.includes(name))
  if (missing.length === 0) return []
  return [`COMMAND_PREFIX needs ${missing.join(' and ')} in GATEWAY_INTENTS to work in servers.`]
}
