// Cloudflare's published prices in December 2026, and what a bot of a given size would be billed.
import type { Tally } from '../../src/tools/runtime/tally.ts'

export interface Meter {
  name: string
  of(tally: Tally): number
  freePerDay: number
  includedPerMonth: number
  /** Dollars for each unit past those included. */
  price: number
  /** Billed in whole blocks of this many. */
  block?: number
}

const M = 1e6
const OBJECT_GB = 0.128
const PAID_PLAN = 5
const DAYS = 30

export const METERS: Meter[] = [
  {
    name: 'Worker requests',
    of: (t) => t.workerRequests,
    freePerDay: 1e5,
    includedPerMonth: 10 * M,
    price: 0.3 / M,
  },
  {
    name: 'Object requests',
    of: (t) => t.objectCalls + t.alarms,
    freePerDay: 1e5,
    includedPerMonth: M,
    price: 0.15 / M,
  },
  {
    name: 'Object GB-s',
    of: (t) => (t.objectMs / 1000) * OBJECT_GB,
    freePerDay: 13_000,
    includedPerMonth: 4e5,
    price: 12.5 / M,
    block: M,
  },
  {
    name: 'Object rows read',
    of: (t) => t.objectRowsRead,
    freePerDay: 5 * M,
    includedPerMonth: 25e9,
    price: 0.001 / M,
  },
  {
    name: 'Object rows written',
    of: (t) => t.objectRowsWritten,
    freePerDay: 1e5,
    includedPerMonth: 50 * M,
    price: 1 / M,
  },
  {
    name: 'D1 rows read',
    of: (t) => t.d1RowsRead,
    freePerDay: 5 * M,
    includedPerMonth: 25e9,
    price: 0.001 / M,
  },
  {
    name: 'D1 rows written',
    of: (t) => t.d1RowsWritten,
    freePerDay: 1e5,
    includedPerMonth: 50 * M,
    price: 1 / M,
  },
  {
    name: 'Log KB',
    of: (t) => t.logBytes / 1000,
    freePerDay: 0.5 * M,
    includedPerMonth: 50 * M,
    price: 0.25 / M,
  },
]

/** A day's use: each kind of work, and how often it is done. */
export type Day = [work: Tally, times: number][]

export const usage = (meter: Meter, day: Day): number =>
  day.reduce((sum, [work, times]) => sum + meter.of(work) * times, 0)

/** How many times `unit` fits in the free plan beside `base`, and the meter that runs out first. */
export function freeRoom(base: Day, unit: Day): { times: number; meter: string } {
  const rooms = METERS.map((meter) => ({
    times: Math.floor((meter.freePerDay - usage(meter, base)) / usage(meter, unit)),
    meter: meter.name,
  }))
  return rooms.reduce((least, room) => (room.times < least.times ? room : least))
}

/** The paid plan's monthly bill in dollars, and its largest part. */
export function monthlyBill(day: Day): { total: number; largest: string } {
  const parts = METERS.map((meter) => {
    const extra = Math.max(0, DAYS * usage(meter, day) - meter.includedPerMonth)
    const billed = meter.block ? Math.ceil(extra / meter.block) * meter.block : extra
    return { name: meter.name, dollars: billed * meter.price }
  })
  parts.push({ name: 'The plan itself', dollars: PAID_PLAN })
  return {
    total: parts.reduce((sum, { dollars }) => sum + dollars, 0),
    largest: parts.reduce((most, part) => (part.dollars > most.dollars ? part : most)).name,
  }
}
