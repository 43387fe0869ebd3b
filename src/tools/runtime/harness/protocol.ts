// What the tools and the harness inside workerd say to each other.
import type { QuotaName } from '../../../framework/core/quotas.ts'

/** The daily quotas that are enforced, and what has been used of them since midnight UTC. */
export interface PlanState {
  limits: Record<QuotaName, number>
  used: Partial<Record<QuotaName, number>>
  resetsAt: number
}

/** An object's alarm: when it is due on the shifted clock, and what workerd was told. */
export interface Alarm {
  binding: string
  id: string
  at: number
  real: number
}

/** The harness's state. The tools keep it and hand it to each new process, so it outlasts a crash. */
export interface HarnessState {
  /** Added to the real time. */
  offsetMs: number
  databaseDown: boolean
  alarms: Alarm[]
  plan?: PlanState
}

export interface HarnessOptions {
  /** Opens the control socket. */
  secret: string
  /** Present when the clock and D1 can be controlled. */
  state?: HarnessState
}

export interface Statement {
  sql: string
  params?: unknown[]
}

export interface StepRequest {
  offsetMs: number
  /** Objects whose alarms are set again for the new offset, besides those that are due. */
  rearm: Pick<Alarm, 'binding' | 'id'>[]
  timeoutMs: number
}

/** What an object has stored under keys, and when its alarm is due. */
export interface StoredObject {
  entries: Record<string, unknown>
  alarm: number | null
}

/** The control socket's calls. */
export interface Controls {
  /** Runs statements in one transaction, and gives the rows of each. */
  query(statements: Statement[]): Promise<Record<string, unknown>[][]>
  setDatabaseDown(down: boolean): Promise<void>
  /** Gives the day's quotas, after taking these if they are given. */
  plan(state?: PlanState): Promise<PlanState | undefined>
  /** Moves the clock and runs what is due. Gives the alarms that are left, and whatever did not finish. */
  step(request: StepRequest): Promise<{ alarms: Alarm[]; busy: string[] }>
  /** Deletes an object's alarm behind its back. Says whether it had one that was due no sooner than `notBefore`. */
  loseAlarm(request: { binding: string; name: string; notBefore: number }): Promise<boolean>
  readObjects(objects: Pick<Alarm, 'binding' | 'id'>[]): Promise<StoredObject[]>
  /** Gives `worker.inspect(env)`. */
  inspect(env: object): Promise<unknown>
}

/** The global under which a bundle made by the tools leaves the result of `createWorker`. */
export const WORKER_GLOBAL = '__cogworkWorker'
