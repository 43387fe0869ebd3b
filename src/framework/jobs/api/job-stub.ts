// A job's object, as its callers see it. `jobs/object/job-object.ts` is the object.

import type { Here } from '../../access/posting.ts'
import type { Overdue, Restored } from '../../core/backup.ts'
import type { Ready } from '../../core/effects.ts'
import type { Env } from '../../core/env.ts'
import { isJobId } from '../../core/ids.ts'
import { notFound } from '../../core/job-error.ts'
import type { Actor, Level } from '../../core/levels.ts'
import type { Scope } from '../../core/scope.ts'
import type { RunStep } from '../../core/step.ts'
import type { Envelope } from '../../events/event.ts'
import type { LoggedEvent } from '../../events/event-log.ts'
import { type Answer, callObject } from '../../rpc/call.ts'
import type { News } from '../state/calls.ts'
import type { Control } from '../state/control.ts'
import type { JobDetails, JobInfo } from '../state/info.ts'
import type { Press, PressVerdict } from '../state/presses.ts'
import type { Quota, Want, Watcher } from '../state/record.ts'
import type { TimingOptions } from '../state/timing.ts'

/** The start of the custom ids under a job's DM to its owner. */
export const NOTICE_BUTTONS = 'cogwork.notice'

export interface CreateRequest {
  id: string
  /** The same origin creates nothing twice. */
  origin: string
  actor: Actor
  type: string
  scope: Scope
  ownerId: string | null
  level?: Level
  data: object
  timing: TimingOptions
  register: boolean
  depth: number
  quota?: Quota
  declared?: boolean
  /** Its run fell due after the backup that it comes from, so it waits for the operator. */
  overdue?: boolean
  /** For a listener's job: its events, and its cog in case that has gone since they were stored. */
  listener?: { cog: string; input: Envelope[]; batch: boolean }
}

export type Created = JobInfo & { existed: boolean }

export interface ControlRequest {
  actor: Actor
  /** The same key is carried out once. */
  key: string
  depth: number
  control: Control
  here?: Here
}

export interface AskRequest {
  userId: string
  /** The asker's scope, or null for one who may reach into any. */
  scope: Scope | null
  type: string
  /** The same key is carried out once. */
  key: string
  name: string
  args: unknown[]
}

export interface ObserveRequest {
  actor: Actor
  want: Want
  /** Which job is meant, if others have had its key. */
  createdAt?: number
  /** Who is to be woken with the answer, if there is none yet. */
  watcher?: Omit<Watcher, 'want'>
}

export interface JobStub {
  create(request: CreateRequest): Promise<Answer<Created>>
  control(request: ControlRequest): Promise<Answer<JobDetails>>
  details(actor: Actor): Promise<Answer<JobDetails>>
  steps(actor: Actor): Promise<Answer<RunStep[]>>
  observe(request: ObserveRequest): Promise<Answer<Ready<unknown>>>
  invoke(actor: Actor, key: string, name: string, args: unknown[]): Promise<Answer<unknown>>
  ask(request: AskRequest): Promise<Answer<unknown>>
  /** Events from the bus. False means that there is no job here to send any more to. */
  deliver(events: LoggedEvent[]): Promise<Answer<boolean>>
  press(press: Press): Promise<Answer<PressVerdict>>
  /** What a wait asked to be told under the name `source` has happened. Without `news`, it asks again. */
  wake(source: string, news?: News): Promise<Answer<void>>
  /** The job's guardian has ended. */
  release(guardianId: string): Promise<Answer<void>>
  /** The jobs whose end this one waits for. */
  awaiting(): Promise<Answer<string[]>>
  /** From the bus, for a listener's job, which has no row: sets its alarm again. False means that there is no job here. */
  checkAlarm(): Promise<Answer<boolean>>
  /** From the sweep: sets the alarm again and rewrites the row. False means that there is no job here. */
  poke(): Promise<Answer<boolean>>
  /** Its owner's rights may have changed, and are to be checked by `at`. */
  doubt(at: number): Promise<Answer<void>>
  /** Ends the job without running any of its code, and deletes its storage and its row. */
  erase(onlyIf?: 'failed'): Promise<Answer<boolean>>
  /** The job as a line of a backup, or null if there is none here. */
  backUp(): Promise<Answer<string | null>>
  /** Takes a line of a backup, unless there is a job here or `mayCreate` is false. Either way, the row is written again. */
  restore(line: string, overdue: Overdue, mayCreate: boolean): Promise<Answer<Restored>>
}

export async function callJob<T>(
  env: Env,
  id: string,
  method: (job: JobStub) => Promise<Answer<T>>,
): Promise<T> {
  if (!isJobId(id)) throw notFound()
  return await callObject(env.JOBS, id, method)
}
