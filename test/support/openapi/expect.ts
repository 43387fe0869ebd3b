import { afterAll, afterEach } from 'vitest'
import { type Exchange, exchanges } from '../../../src/tools/simulator/exchanges.ts'
import type { Violation } from './validator.ts'

let invalidRequestsAllowed = false

/** For a test that sends bad requests on purpose. The simulator's answers are still checked. */
export function allowInvalidRequests(): void {
  invalidRequestsAllowed = true
}

/** Fails each test during which any simulator saw or gave something that Discord's description forbids. */
export function expectValidExchanges(
  findViolations: (exchanges: Exchange[]) => Promise<Violation[]>,
  fromElsewhere = (): Exchange[] => [],
): void {
  const pending: Exchange[] = []
  exchanges.add((exchange) => pending.push(exchange))
  const settle = async () => {
    const allowed = invalidRequestsAllowed
    invalidRequestsAllowed = false
    pending.push(...fromElsewhere())
    if (pending.length === 0) return
    const violations = (await findViolations(pending.splice(0))).filter(
      ({ side }) => side === 'response' || !allowed,
    )
    const messages = [...new Set(violations.map(({ message }) => message))]
    if (messages.length > 0)
      throw new Error(`Discord's OpenAPI description is violated:\n${messages.slice(0, 5).join('\n')}`)
  }
  afterEach(settle)
  afterAll(settle)
}
