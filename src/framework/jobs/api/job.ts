import type { APIModalInteractionResponseCallbackData } from 'discord-api-types/v10'
import type { Needs } from '../../access/standing.ts'
import { Toolkit } from '../../context/toolkit.ts'
import type { EffectContext } from '../../core/effects.ts'
import type { Level } from '../../core/levels.ts'
import { unbuild } from '../../discord/builders.ts'
import type { BaseEvent, EventClass } from '../../events/event.ts'
import type { EventKey } from '../../events/match.ts'
import { type Duration, parseDuration, type Schedule } from '../../time/index.ts'
import type { Intent } from '../state/activation.ts'
import type { PlanCost } from '../state/cost.ts'
import { tellOfProblem } from '../state/notices.ts'
import type { ComponentAnswer, ComponentRule, JobRecord, StopReason } from '../state/record.ts'
import type { Notice } from '../state/rights-fields.ts'
import type { JobStatus } from '../state/status.ts'
import type { MissedPolicy, TimingOptions } from '../state/timing.ts'
import { RunManager } from './manager.ts'
import type { JobCaller, Waiter } from './services.ts'

/** The run that is under way. Every field but `wokeAt` is the same on each replay. */
export interface RunInfo {
  /** The occurrence, the event's time, or when a manual run was asked for, in epoch milliseconds. */
  dueAt: number
  /** When the run began, in epoch milliseconds. */
  startedAt: number
  /** How long after `dueAt` it began. */
  lateMs: number
  /** How many earlier occurrences this run stands in for. */
  missed: number
  /** Whether someone asked for this run, outside the schedule. */
  manual: boolean
  /** Counts runs from 1, since the job was last started. */
  number: number
  /** When the run last woke. Use it in wording only, such as to say that a message which was retried is late. */
  wokeAt: number
  /** When `restore --overdue skip` last took its due runs as made, if ever. Its data may know nothing of those. */
  skippedUntil?: number
}

/** The first argument of each of a job's `publicMethods`. */
export interface PublicCall {
  /** The person who asks or, if it is no person, the id of the job or listener. */
  userId: string
  /** The job's own. While it is `idle`, no run is under way, and the next sees every change to `data`. */
  status: JobStatus
}

/** What a wait accepts, and how long it lasts. */
export interface WaitOptions<T> {
  /** Says whether this is the one. It must not change anything, since it may be called again. */
  check?(candidate: T): boolean
  /** After this long the wait throws a WaitTimeoutError. The default is 7 days. */
  timeout?: Duration
}

/** The options of `waitForEvent`. */
export interface EventWaitOptions<T> extends WaitOptions<T> {
  /**
   * Values that the event's `data` must have, by name or dotted path. Unlike `check`, it keeps other events from
   * waking the job.
   *
   * @example
   * await this.manager.waitForEvent('order.paid', { key: { 'order.id': this.data.orderId } })
   */
  key?: EventKey
}

/** What the engine gives a job's instance. */
export interface JobHost extends JobCaller {
  record: Readonly<JobRecord>
  data: object
  run: RunInfo
  waiter: Waiter
  step<T>(name: string, action: (effect: EffectContext) => T | Promise<T>, attempts?: number): Promise<T>
  sleep(until: (now: number) => number): Promise<void>
  block<T>(work: () => Promise<T>): Promise<T>
  componentId(name: string, rule: ComponentRule): string
  waitForComponent(names: string[], options: WaitOptions<ComponentAnswer>): Promise<ComponentAnswer>
  output(kind: 'field' | 'queue', name: string, value: unknown): Promise<void>
  intend(intent: Intent): void
  changeTiming(options: TimingOptions): void
}

const hosts = new WeakMap<object, JobHost>()

/** For the framework's own subclasses. */
export const hostOf = (job: Job<object>): JobHost => hosts.get(job) as JobHost

/**
 * A durable job. It runs once, as soon as it is registered, unless it is given a time or a schedule.
 *
 * A run may be replayed from the top. Do everything that has an effect, or that can differ between two
 * tries, through `this.discord`, `this.manager`, `this.settings`, `this.sleep` or `this.step`.
 */
export abstract class Job<Data extends object = Record<never, never>> extends Toolkit {
  /** The stable name under which instances are stored. Never change it once jobs exist. */
  static type: string
  /** What the job may do to other jobs, and who may control it. */
  static level: Level = 'MEDIUM'
  /** At most one is live in a scope. Creating another gives the one that exists. */
  static singleton = false
  /** The version of `data`. Raise it together with `upgrade`. */
  static version = 1
  /** Turns the data of an earlier `version` into today's. */
  static upgrade?(data: never, fromVersion: number): object
  /** How often a step, or the hook's own code, is tried before the run fails. */
  static attempts = 5
  /** How long an outage its effects outlast, such as `'2d'`. Without it, an effect fails after 16 tries, in about an hour. */
  static outage?: Duration
  /** How long a hook may work without a pause. Waits do not count. At most 14 minutes. */
  static timeout: Duration = '5m'
  /** How long a finished job can still be looked at. */
  static retention: Duration = '1d'
  /** Whether a failed run ends a repeating or event job. */
  static afterFailure: 'fail' | 'continue' = 'fail'
  /** The built-in events that `waitForEvent` may wait for. Custom events need no listing. */
  static waitsFor: readonly (EventClass | string)[] = []
  /** Whether events that the bot itself caused are received. */
  static includeSelf = false
  /** What a run takes from the free plan. If it is set, a repeat that would pass its share of the plan is refused. */
  static planCost?: PlanCost
  /** What people call one, as in "Your reminder has failed". */
  static noun = 'job'
  /** The least level at which a person may control one. Anyone may end their own. */
  static controlLevel: Level = 'LOW'
  /** Whether a repeat that is resumed or started leaves out the runs that it missed meanwhile. */
  static skipsPausedRuns = false
  /** Whether a moderator who sets a repeat going becomes its owner, when the owner has lost the rights for it. */
  static handsOver = false
  /** Whether the owner gets a DM when the job fails, is paused or has a problem. */
  static tellsOwner = true
  /** Whether it still runs where its cog is switched off, as one that undoes or deletes something should. */
  static runsWhenUnloaded = false

  /** Stored when a hook returns. It must be plain JSON. */
  data: Data
  /** The types of `setOutput`'s fields: `declare outputs: { total: number }`. */
  declare outputs: object
  /** The types of `pushOutput`'s items: `declare queues: { lines: string }`. */
  declare queues: object
  /** What other jobs may call through a proxy. They are synchronous, and may change `data`. */
  methods: object = {}
  /** What anyone in the scope may call with `jobs.ask`. Each is synchronous, and is first given a `PublicCall`. */
  publicMethods: object = {}

  constructor(host: JobHost) {
    super(host)
    hosts.set(this, host)
    this.data = host.data as Data
  }

  /** The work of one run. What it returns must be JSON, and the last run's is the job's result. */
  abstract onRun(input: never): unknown
  /** Once in the job's life, before it first starts. */
  onInit?(): unknown
  /** Each time the job starts or restarts. */
  onStart?(): unknown
  /** Each time a started job stops or ends. */
  onStop?(reason: StopReason): unknown
  /** After the last try of `onStart`. The job then fails, unless this hook stops, pauses or restarts it. */
  onStartError?(error: Error): unknown
  /** After the last try of `onRun`. The job then fails, unless this hook stops, pauses or restarts it. */
  onRunError?(error: Error): unknown
  /** After the last try of `onStop`. */
  onStopError?(error: Error): unknown
  /** Throws to refuse `data` or `schedule`, when the job is created or modified. Synchronous. */
  validate?(): void
  /** A line that tells people which job this is. Synchronous. */
  label?(): string
  /**
   * What a person must be allowed to do, for the job to act for them. It is checked for whoever starts, resumes, runs
   * or modifies the job and, in a repeat, daily for its owner. Synchronous.
   */
  ownerNeeds?(): Needs
  /** How long after a run a person may ask for another. Synchronous. */
  shortestRepeat?(): Duration

  /** The job's id, as `/jobs` shows it and the manager takes it. */
  get id(): string {
    return hostOf(this).record.id
  }

  /** The person whose job it is, if any. */
  get ownerId(): string | null {
    return hostOf(this).record.ownerId
  }

  /** When the job was created, in epoch milliseconds. */
  get createdAt(): number {
    return hostOf(this).record.createdAt
  }

  /** When the job runs, or null if it was given no time. */
  get schedule(): Schedule | null {
    return hostOf(this).record.timing.schedule
  }

  /** When the run after this one is due, or null if this is the last. */
  get nextRunAt(): number | null {
    return hostOf(this).record.nextAt
  }

  /** The run that is under way: when it was due, and how late it is. */
  get run(): RunInfo {
    return hostOf(this).run
  }

  /** Other jobs, and events. */
  get manager(): RunManager {
    return new RunManager(hostOf(this))
  }

  /** Runs `action` until it succeeds, and records its result, which must be JSON. A replay gets that result. */
  step<T>(
    name: string,
    action: (effect: EffectContext) => T | Promise<T>,
    options: { attempts?: number } = {},
  ): Promise<T> {
    return hostOf(this).step(name, action, options.attempts)
  }

  /** Waits, at no cost. */
  sleep(duration: Duration): Promise<void> {
    const ms = parseDuration(duration)
    return hostOf(this).sleep((now) => now + ms)
  }

  /** Waits until a date or a time in epoch milliseconds, at no cost. */
  sleepUntil(time: Date | number): Promise<void> {
    return hostOf(this).sleep(() => Number(time))
  }

  /**
   * The `custom_id` for a button or select that answers to this run. With `user`, others are turned away.
   * With `modal`, using it opens that form, and the form's submission is the answer.
   */
  componentId(
    name: string,
    options: {
      user?: string
      modal?:
        | Omit<APIModalInteractionResponseCallbackData, 'custom_id'>
        | { toJSON(): APIModalInteractionResponseCallbackData }
    } = {},
  ): string {
    const modal = options.modal && unbuild(options.modal, 'the modal')
    return hostOf(this).componentId(name, { userId: options.user, modal })
  }

  /** Waits until someone uses one of the named components. The interaction is acknowledged for you. */
  waitForComponent(
    names: string | string[],
    options: WaitOptions<ComponentAnswer> = {},
  ): Promise<ComponentAnswer> {
    return hostOf(this).waitForComponent([names].flat(), options)
  }

  /** Publishes a field that other jobs can read or wait for. */
  setOutput<K extends keyof this['outputs'] & string>(name: K, value: this['outputs'][K]): Promise<void> {
    return hostOf(this).output('field', name, value)
  }

  /** Appends to a queue that other jobs read, each at its own pace. */
  pushOutput<K extends keyof this['queues'] & string>(name: K, item: this['queues'][K]): Promise<void> {
    return hostOf(this).output('queue', name, item)
  }

  /**
   * Tells the owner of a problem by DM, with a "Try again" button, and the server's job log. It is told once for as
   * long as it lasts, so call it in every run that meets it. Closed DMs are no error.
   */
  tellOwner(notice: Notice): Promise<void> {
    const { effects, record } = hostOf(this)
    return effects.perform({ name: 'tell the owner', detail: notice.problem }, async () =>
      tellOfProblem(record, notice, Date.now()),
    )
  }

  // These take effect when the hook returns, together with its changes to `data`.

  /**
   * Gives the job a new timing when the hook returns.
   *
   * @example
   * this.changeSchedule({ interval: '1h' })
   */
  changeSchedule(options: TimingOptions): void {
    hostOf(this).changeTiming(options)
  }

  /** Stops the job when the hook returns. It keeps its data, and can be started again. */
  stop(reason?: string): void {
    hostOf(this).intend({ verb: 'stop', reason: reason ?? null })
  }

  /** Pauses the job when the hook returns, until someone resumes it. */
  pause(reason?: string): void {
    hostOf(this).intend({ verb: 'pause', reason: reason ?? null })
  }

  /** Stops the job when the hook returns, and starts it afresh: `onStop`, then `onStart`. */
  restart(): void {
    hostOf(this).intend({ verb: 'restart', reason: null })
  }

  /** Ends the job as completed when the hook returns. */
  complete(reason?: string): void {
    hostOf(this).intend({ verb: 'complete', reason: reason ?? null })
  }

  /** Ends the job as killed when the hook returns. */
  kill(reason?: string): void {
    hostOf(this).intend({ verb: 'kill', reason: reason ?? null })
  }
}

/** A job that repeats. Set one of `interval`, `times` and `cron` here, or when creating it. Runs never overlap. */
export abstract class IntervalJob<Data extends object = Record<never, never>> extends Job<Data> {
  /** The time between runs, such as `'15m'`. */
  static interval?: TimingOptions['interval']
  /** Times of day in `zone`, such as `['09:00', '17:30']`. */
  static times?: TimingOptions['times']
  /** A cron expression in `zone`, such as `'0 9 * * 1-5'`. */
  static cron?: string
  /** An IANA time zone, such as `Europe/Berlin`. The default is UTC. */
  static zone?: string
  /** The job completes after this many scheduled runs. */
  static count?: number
  /** No run is scheduled after this time. */
  static until?: Date | number
  /** Each run starts late by a random time up to this. */
  static jitter?: Duration
  /** What becomes of the runs that fell due while the job could not run. */
  static missed?: MissedPolicy
}

/** A job that runs once, at once or at the time it is given, and then completes. */
export abstract class SingleRunJob<Data extends object = Record<never, never>> extends Job<Data> {}

/** A program's entry. The Cron Trigger runs it once, in the app's scope, and again when `version` is raised. */
export abstract class Main extends SingleRunJob {
  static level: Level = 'SYSTEM'
}

/** A job that runs once for each event of its classes or their subclasses, in order. */
export abstract class EventJob<
  Data extends object = Record<never, never>,
  Event extends BaseEvent = BaseEvent,
> extends Job<Data> {
  /** Classes, or name patterns such as `shop.*`. */
  static events: readonly (EventClass | string)[] = ['*']
  /** How many events may wait for their run. */
  static queueSize = 1000
  /** What a full queue drops. Drops are counted. */
  static overflow: 'drop-newest' | 'drop-oldest' = 'drop-newest'

  /** The work of one run, here for one event. What it returns must be JSON. */
  abstract onRun(event: Event): unknown
  /** Says whether an event gets a run. Synchronous. */
  checkEvent?(event: Event): boolean

  /** While `work` lasts, events get no run of their own. Waits still see them. */
  blockQueue<T>(work: () => Promise<T>): Promise<T> {
    return hostOf(this).block(work)
  }
}

export type AnyJob = Job<object>

/** A job class, as cogs list it and the manager takes it. */
export type JobClass<J extends AnyJob = AnyJob> = (new (host: JobHost) => J) & Omit<typeof Job, 'prototype'>

/** A job that the Cron Trigger keeps exactly one of, in the app's scope. */
export interface ScheduledJob extends TimingOptions {
  /** The job's class. */
  job: JobClass
  /** The data that the job is created with. */
  data?: object
  /** Tells several of one class apart. */
  key?: string
}
