// The sweep's visit to the buses whose alarm should have run by now.

import type { Services } from '../context/services.ts'
import { forEachLimited } from '../core/async.ts'
import { type BusCheck, deleteBusChecks, dueBusChecks } from '../db/bus-checks.ts'
import { callBus } from '../events/bus-stub.ts'
import { describeError, log } from '../telemetry/log.ts'

const PAGE_ROWS = 50
const PAGES = 3
const POKES_AT_ONCE = 20

export async function sweepBuses({ env, db }: Pick<Services, 'env' | 'db'>): Promise<void> {
  const due = await dueBusChecks(db, Date.now(), PAGE_ROWS * PAGES)
  const visited: BusCheck[] = []
  await forEachLimited(due, POKES_AT_ONCE, async (check) => {
    try {
      await callBus(env, check.scope, (bus) => bus.poke())
      visited.push(check)
    } catch (error) {
      log('warn', 'sweep', { outcome: 'unreachable', scope: check.scope, error: describeError(error) })
    }
  })
  while (visited.length > 0) await deleteBusChecks(db, visited.splice(0, PAGE_ROWS))
}
