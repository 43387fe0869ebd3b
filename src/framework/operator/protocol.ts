// What the operator's routes answer. It uses no Workers API, so the command line and the console share it.

import type { Header, Overdue } from '../core/backup.ts'

export const BULK_VERBS = ['start', 'pause', 'resume', 'kill'] as const
export type BulkVerb = (typeof BULK_VERBS)[number]

/** How many jobs a verb would be applied to, and the cursor that begins on those and no later ones. */
export interface BulkPlan {
  count: number
  cursor: string
}

export interface BulkPage {
  done: number
  refused: { id: string; code: string; message: string }[]
  cursor: string | null
}

/** Jobs by status. `held` is counted as well as the job's status. */
export type Tally = Record<string, number>

export interface Counts {
  statuses: Tally
  types: Record<string, Tally>
}

export interface Upcoming<Schedule = unknown> {
  jobs: { type: string; nextRunAt: number; schedule: Schedule | null }[]
  /** The Worker's clock. */
  now: number
  cursor: string | null
}

/** One step of the live check. The message of a failure ends with its remedy. */
export interface Finding {
  check: string
  status: 'ok' | 'failed' | 'skipped'
  message: string
}

/** The first line of a page that is sent to be restored. */
export interface RestoreRequest {
  header: Header
  /** How many lines of the backup come before the page's, not counting its header. */
  first: number
  overdue: Overdue
}

/** What one page may have: so many jobs, or so many lines of another kind, each of which takes several queries. */
export const RESTORE_PAGE = { jobs: 100, others: 5, chars: 500_000, maxBytes: 30 * 1024 * 1024 }
