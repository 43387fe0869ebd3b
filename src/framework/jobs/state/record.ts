import type { APIModalInteractionResponseCallbackData } from 'discord-api-types/v10'
import type { Level } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'
import type { RunStep } from '../../core/step.ts'
import type { AuditEntry } from '../../db/audit.ts'
import type { Envelope } from '../../events/event.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import type { JournalEntry, News, PendingEffect, Wait } from './calls.ts'
import type { Halter, Letter, OwnerCheck, Rules, Told, Trim } from './rights-fields.ts'
import type { JobStatus } from './status.ts'
import type { Timing } from './timing.ts'

// Everything here is stored. Changing a shape needs a new format number and an upgrade in storage/upgrade.ts.
export const RECORD_FORMAT = 2

/** Why `onStop` is called. */
export interface StopReason {
  /** What is happening to the job. */
  cause: 'stopped' | 'restarted' | 'completed' | 'killed' | 'failed'
  /** `self`, or the id of the person or job that asked. */
  by: string
}

export interface RunTask {
  hook: 'onRun'
  /** The occurrence, the event's time, or when a manual run was asked for. */
  dueAt: number
  missed: number
  manual: boolean
  /** The queued event that the run is for. */
  eventSeq?: number
}

export type Task = (
  | RunTask
  | { hook: 'onInit' | 'onStart' }
  | { hook: 'onStop'; reason: StopReason }
  | { hook: 'onStartError' | 'onRunError' | 'onStopError'; error: StoredError }
) & {
  /** Set on the clean-up that is left from a singleton which this job replaced: the data of that one. */
  formerData?: object
}

export type Hook = Task['hook']

export interface ComponentRule {
  userId?: string
  modal?: Omit<APIModalInteractionResponseCallbackData, 'custom_id'>
}

/** Someone's use of a component that a job made. */
export interface ComponentAnswer {
  /** The name given to `componentId`. */
  name: string
  /** Who used it. */
  userId: string
  /** A select's choices. */
  values: string[]
  /** A modal's inputs, by their ids. */
  fields: Record<string, string>
  /** Where they used it. */
  channelId: string | null
  /** The message that the component is on. */
  messageId: string | null
}

/** An answer that no wait has taken yet. */
export interface KeptAnswer {
  answer: ComponentAnswer
  at: number
  bytes: number
}

/** What an operator says of the calls that a held run cannot place: they are the recorded ones, or new ones. */
export type Choice = 'same' | 'anew'

/** One call of one hook, from its start to its end, across any number of replays. */
export interface Activation {
  number: number
  /** Seeds the keys and nonces of its effects. */
  key: string
  task: Task
  startedAt: number
  depth: number
  /** `data` as it was when the activation began. */
  data: object
  /** In the order that outcomes were handed to the code. */
  journal: JournalEntry[]
  /** The errors that a failed run has left out of its journal. They are kept only to be shown. */
  dropped?: JournalEntry[]
  pending: PendingEffect[]
  waits: Wait[]
  /** The number of its next call. */
  calls: number
  /** From format 1, whose reruns used call numbers again: the first that each did. They are part of the keys. */
  forks: number[]
  /** What its clock shows at first, or 0 for the real time, and what seeds its `Math.random`. */
  clockFrom: number
  seed: string
  /** A checksum of the data that its calls were last matched under. */
  dataPrint: string
  /** The keys of `data` that the job has modified itself, which this hook goes on seeing as they were. */
  ownEdits?: string[]
  /** The job was given a new time while an effect was on its way. */
  retimed?: boolean
  /** It is held because its calls cannot be told from the recorded ones. */
  unclear?: { choice?: Choice }
  /** The warnings that it has given. */
  warned?: string[]
  /** Failures of the hook's own code. */
  attempts: number
  /** Times in a row that it may have been cut off, and when that began. */
  crashes: { times: number; since: number } | null
  wakeAt: number
  notBefore: number
  /** Something that it may be waiting for has happened. */
  woken: boolean
  blocked: boolean
  waitingFor: string[]
  /** The events that its waits have asked for. */
  selectors: string[]
  /** Those of them whose earlier events have been fetched from the bus. */
  caughtUp: string[]
  components: Record<string, ComponentRule>
  answers: KeptAnswer[]
}

/** An event that is stored under its own key. */
export interface InboxEntry {
  seq: number
  at: number
  depth: number
  /** It gets a run of its own, unless a wait takes it. Otherwise it is kept only for the current run's waits. */
  queued: boolean
  /** It arrived while the class was unavailable, so `checkEvent` has not seen it. */
  unchecked?: boolean
}

/** A message for another object or for D1, sent by the alarm and retried until it lands. */
export type OutboxItem =
  | { kind: 'audit'; entry: AuditEntry }
  | { kind: 'event'; envelope: Envelope }
  | { kind: 'wake'; jobId: string; source: string; news?: string }
  | { kind: 'unguard'; jobId: string }
  | { kind: 'batch-done' }
  | Letter
  | Trim

/** What may be read of a job, or waited for. `result` is a listener's. */
export type Want =
  | { kind: 'done' | 'idle' | 'result' }
  | { kind: 'output'; name: string; wait: boolean }
  | { kind: 'queue'; name: string; cursor: number; wait: boolean }

/** A job that waits for this one. It is told under the name `source`, and forgotten at `until`. */
export interface Watcher {
  jobId: string
  source: string
  want: Want
  until: number
}

/** What is kept of a job that another has replaced under its key. */
export type FormerJob = Pick<
  JobRecord,
  'createdAt' | 'finishedAt' | 'status' | 'reason' | 'result' | 'lastError' | 'outputs' | 'queues'
>

/** One finished run, or one hook that failed. */
export interface RunSummary {
  /** Which of the job's hooks ran. */
  hook: Hook
  /** When it was due, in epoch milliseconds. */
  dueAt: number
  /** When it began. */
  startedAt: number
  /** When it ended, waits and retries included. */
  endedAt: number
  /** `interrupted` means that the job was stopped or ended in mid-run. */
  outcome: 'ok' | 'failed' | 'interrupted'
  /** The error's message, if it failed. */
  error?: string
}

/** What the transitions need to know of the job's class. It is stored, so they work while the class is missing. */
export interface Traits {
  hooks: Hook[]
  /** Null unless it is an event job. */
  events: string[] | null
  waitsFor: string[]
  includeSelf: boolean
  queueSize: number
  overflow: 'drop-newest' | 'drop-oldest'
  afterFailure: 'fail' | 'continue'
  retentionMs: number
  /** A listener's job: it has no row or lifecycle events unless it waits or fails. */
  quiet: boolean
  planCost?: { perRun: number; perDay?: number }
  rules?: Rules
}

/** The most live jobs of one class. */
export interface Quota {
  perOwner?: number
  perScope?: number
}

export interface Retry {
  failures: number
  retryAt: number
}

// A record's fields, in groups. Anyone may read a group, and only the file that is named changes it.

/** Fixed at creation. */
interface Identity {
  format: typeof RECORD_FORMAT
  id: string
  type: string
  scope: Scope
  level: Level
  creatorId: string
  /** The key of the request that created it. */
  origin: string
  createdAt: number
  /** What it was admitted under. It holds again when a failed job is started. */
  quota?: Quota
  /** Declared in code, so a failed run does not end a repeat. */
  declared: boolean
  /** It runs a batch, and the bus waits for its end. */
  batch: boolean
}

/** Changed by binding.ts. */
interface Binding {
  cog: string
  traits: Traits
  dataVersion: number
  held: { reason: string; checks: number; recheckAt: number } | null
}

/** Changed by lifecycle.ts. */
interface Lifecycle {
  status: JobStatus
  reason: string | null
  haltedBy?: Halter
  initialized: boolean
  finishedAt: number | null
  /** When a finished job is deleted. */
  expiresAt: number | null
}

/** Changed by content.ts. */
interface Content {
  data: object
  label: string
  /** The events that a listener's job was made for. */
  input: Envelope[]
  result?: unknown
  outputs: Record<string, unknown>
  queues: Record<string, { offset: number; items: unknown[] }>
}

/** Changed by relations.ts. */
interface Relations {
  guardianId: string | null
  guarding: string[]
}

/** Changed by watchers.ts. */
interface Watchers {
  watchers: Watcher[]
  /** The answers that the outbox has yet to carry, by their checksums. */
  news?: Record<string, News>
  formers?: FormerJob[]
}

/** Changed by schedule.ts. */
interface Scheduling {
  timing: Timing
  nextAt: number | null
  nextJitterMs: number
  /** Nothing new begins before this. */
  restUntil: number
  /** Runs since it was last started, not counting manual ones. */
  runs: number
  /** Runs that failed or were skipped since the last one began, which the next stands in for. */
  unmade?: number
  /** When a restore last took its due runs as made. */
  skippedUntil?: number
  /** When it was last created or set going, and how long the chain of causes was by then. */
  chain: { at: number; depth: number }
}

/** Changed by work.ts. */
interface Work {
  activations: number
  tasks: Task[]
  active: Activation | null
  /** The run that failed, kept so that it can be run again. */
  failure: Activation | null
  /** The last steps of a run that failed and was passed over, until one goes well. */
  failedSteps?: RunStep[]
  lastError: (StoredError & { at: number }) | null
  history: RunSummary[]
  /** The latest messages that it has posted, so that no other job takes one for its own. */
  posts?: string[]
}

/** Changed by inbox.ts. */
interface Inbox {
  inbox: InboxEntry[]
  lastEventSeq: number
  /** The latest events that waits have taken, so that none answers a second wait or gets a run. */
  taken: number[]
  droppedEvents: number
}

/** Changed by standing.ts. */
interface Ownership {
  ownerId: string | null
  standing?: OwnerCheck
}

/** Changed by notices.ts. */
interface Notices {
  /** What the owner has been told lately, oldest first. */
  notices?: Told[]
}

/** Changed by recent.ts. */
interface Recent {
  /** The latest operations and their results, so that a repeat changes nothing. */
  recent: { key: string; value?: unknown }[]
}

/** Changed by outbox.ts. */
interface Outbox {
  outbox: OutboxItem[]
  /** For all of the outbox but its audit entries. */
  post: Retry
}

/** Changed by mirror.ts. */
interface Mirror {
  /** `pending` until D1 has admitted it; `discarded` while it is being removed. Neither is visible. */
  existence: 'pending' | 'stored' | 'discarded'
  /** What D1 is known to hold. */
  mirror: { checksum: string; stage: number } | null
  version: number
  /** What the bus has been told; null when a call to it may or may not have landed. */
  subscribed: string[] | null
  /** For the row, the audit log and the subscription. */
  sync: Retry
}

export interface JobRecord
  extends Identity,
    Binding,
    Lifecycle,
    Content,
    Relations,
    Watchers,
    Scheduling,
    Work,
    Inbox,
    Recent,
    Outbox,
    Notices,
    Ownership,
    Mirror {}
