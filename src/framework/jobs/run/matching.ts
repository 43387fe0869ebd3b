// Finds the record of a call that is the same in every way.

import type { CallIdentity, CallRecord } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'

/** Calls that do the same thing to the same target, and differ at most in their wording. */
export const familyOf = ({ name, target = '' }: CallIdentity): string => `${name}\n${target}`
export const exactly = (call: CallIdentity): string => `${familyOf(call)}\n${call.print}`

/** All that a run has recorded, in the order that its code asked. */
export function recordsOf({ journal, pending, waits }: Activation): CallRecord[] {
  return [...journal, ...pending, ...waits].sort((a, b) => a.place - b.place)
}

export class Matcher {
  /** The records that no call has claimed, in order. */
  readonly unclaimed: Set<CallRecord>
  /** The furthest place that has been claimed. */
  place = -1
  readonly #alike: Map<string, CallRecord[]>

  constructor(records: CallRecord[]) {
    this.unclaimed = new Set(records)
    this.#alike = Map.groupBy(records, exactly)
  }

  /** The earliest record that is exactly this call, among those that are `available`. */
  find(
    call: CallIdentity,
    available = (record: CallRecord): boolean => this.unclaimed.has(record),
  ): CallRecord | undefined {
    const alike = this.#alike.get(exactly(call)) ?? []
    while (alike[0] && !available(alike[0])) alike.shift()
    return alike.find(
      (record) => available(record) && (record.retired !== 'twin' || record.place > this.place),
    )
  }

  /** Whether any record, claimed or not, is exactly this call. */
  knows(call: CallIdentity): boolean {
    return this.#alike.has(exactly(call))
  }

  claim(record: CallRecord): void {
    this.unclaimed.delete(record)
    this.place = Math.max(this.place, record.place)
  }
}
