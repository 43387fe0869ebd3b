// A backup is lines of JSON: a header, tables' rows, jobs, batches' events, and a trailer. This is a stored format.
// It uses no Workers API, so the command line shares it.

import type { Scope } from './scope.ts'

export const BACKUP_FORMAT = 1

export interface Header {
  kind: 'cogwork-backup'
  format: number
  id: string
  /** Stands for the objects that it was taken from. A Worker that is deleted and made again has another. */
  storeId: string
  /** When it began, by the Worker's clock. */
  takenAt: number
}

export interface RowsLine {
  kind: 'rows'
  table: string
  columns: string[]
  /** A value is null, or a letter and its text: `t` text, `i` integer, `r` real, `b` bytes in hexadecimal. */
  rows: (string | null)[][]
}

export interface JobLine<JobRecord = unknown, Event = unknown> {
  kind: 'job'
  id: string
  type: string
  /** When its code was next to run, if it was going. */
  dueAt: number | null
  /** As its object stores it, with a format number of its own. */
  record: JobRecord
  /** The events that the record refers to, by their sequence numbers. */
  events: Record<string, Event>
}

/** Some of the events that wait for one batch listener, under one key. */
export interface BatchLine {
  kind: 'batch'
  scope: Scope
  listener: string
  key: string
  /** When they were to be handed over. Null if no events wait. */
  dueAt: number | null
  /** The batch before them, if it had not ended. */
  running: { jobId: string; first: number; last: number } | null
  events: { seq: number; at: number; body: string }[]
  /** The jobs that await the result for one of these events, or for one in the batch before them. */
  watchers?: { seq: number; jobId: string; source: string; until: number }[]
}

export interface Trailer {
  kind: 'end'
  /** Of every byte before this line. */
  sha256: string
}

export type Line = RowsLine | JobLine | BatchLine

/** What a restore does with a run that has fallen due since the backup, and so may have been made. */
export const OVERDUE = ['hold', 'run', 'skip'] as const
export type Overdue = (typeof OVERDUE)[number]

/** `kept` means that the bot has it already, and `ended` that it is known to be over. */
export type Restored = 'restored' | 'held' | 'skipped' | 'kept' | 'ended'

export interface BackupPage {
  /** Whole lines, each with its line break. */
  text: string
  cursor: string | null
}

/** What a restore will meet. */
export interface RestoreSurvey {
  now: number
  plan: string
  /** The backup was taken from these very objects. */
  isSource: boolean
  /** How far earlier restores of this file have come. */
  linesTaken: number
  /** The bot's tables, with the rows that D1 bills for inserting one. */
  tables: Record<string, { columns: string[]; writes: number }>
  jobTypes: string[]
}

/** How many jobs came to each end, and how many rows and events were put back. */
export type RestoreTally = Partial<Record<Restored | 'rows' | 'events', number>>
