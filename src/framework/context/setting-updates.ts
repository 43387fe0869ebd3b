// Atomic changes to a setting. D1 has no transactions, so a write lands only if the row is as it was read.
// The changes that wait in one isolate go in one write, or a crowd would spend its time losing that race.

import { backoffMs, delay } from '../core/async.ts'
import { CogworkError } from '../core/errors.ts'
import { storable } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import type { Scope } from '../core/scope.ts'
import type { Database } from '../db/database.ts'
import { readSettingRow, type SettingRow, swapSettingRow } from '../db/settings-rows.ts'

const UPDATES = {
  /** How many a row remembers, so that a repeat of one changes nothing. */
  remembered: 1000,
  receiptChars: 10,
  perWrite: 250,
  rounds: 8,
  pollMs: 10,
  /** A writer's request may be cancelled, so another takes over after this long. */
  leaseMs: 3000,
}

type Place = { scope: Scope; key: string }
type Outcome = { json: string | undefined } | { error: unknown }

interface Update {
  receipt: string
  change(old: unknown): unknown
  outcome?: Outcome
}

interface Line {
  waiting: Set<Update>
  /** Until when somebody is writing for all. */
  leasedUntil: number
}

const linesOf = new WeakMap<Database, Map<string, Line>>()
const parse = (json: string | undefined): unknown => (json === undefined ? undefined : JSON.parse(json))

/** Applies the updates in order. One that throws is left out. */
function applyAll(key: string, before: SettingRow | undefined, updates: Update[]) {
  const receipts = new Set(before?.updates?.split(' '))
  let json = before?.value
  const outcomes = updates.map(({ receipt, change }): Outcome => {
    try {
      if (receipts.has(receipt)) return { json }
      const next = JSON.stringify(storable(change(parse(json)), `The setting ${key}`, LIMITS.settingBytes))
      if (next !== json) receipts.add(receipt)
      json = next
      return { json }
    } catch (error) {
      return { error }
    }
  })
  const kept = [...receipts].slice(-UPDATES.remembered).join(' ') || null
  return { outcomes, after: json === undefined ? undefined : { value: json, updates: kept } }
}

async function write(db: Database, place: Place, line: Line): Promise<boolean> {
  const before = await readSettingRow(db, place.scope, place.key)
  const updates = [...line.waiting].slice(0, UPDATES.perWrite)
  const { outcomes, after } = applyAll(place.key, before, updates)
  const same = after?.value === before?.value && after?.updates === before?.updates
  if (!same && !(await swapSettingRow(db, place, before, after))) return false
  for (const [index, update] of updates.entries()) {
    update.outcome ??= outcomes[index]
    line.waiting.delete(update)
  }
  return true
}

/** Gives the new value. A second call with the same `nonce` changes nothing. */
export async function updateSetting(
  db: Database,
  place: Place,
  nonce: string,
  change: Update['change'],
): Promise<unknown> {
  const lines = linesOf.get(db) ?? new Map<string, Line>()
  const name = `${place.scope} ${place.key}`
  const line = lines.get(name) ?? { waiting: new Set<Update>(), leasedUntil: 0 }
  linesOf.set(db, lines.set(name, line))
  const update: Update = { receipt: nonce.slice(0, UPDATES.receiptChars), change }
  line.waiting.add(update)
  try {
    for (let lost = 0; !update.outcome; ) {
      // Requests may not await each other's I/O, so those who wait poll.
      if (line.leasedUntil > Date.now()) {
        await delay(UPDATES.pollMs)
        continue
      }
      if (lost === UPDATES.rounds) {
        throw new CogworkError('busy', `Too many are changing the setting ${place.key}.`, { retryable: true })
      }
      line.leasedUntil = Date.now() + UPDATES.leaseMs
      try {
        if (!(await write(db, place, line))) await delay(backoffMs(++lost, 20, 500))
      } finally {
        line.leasedUntil = 0
      }
    }
  } finally {
    line.waiting.delete(update)
    if (line.waiting.size === 0 && lines.get(name) === line) lines.delete(name)
  }
  if ('error' in update.outcome) throw update.outcome.error
  return parse(update.outcome.json)
}
