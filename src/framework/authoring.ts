// What cogs import. Node gets this as `cogwork`, so that a cog's pure parts can be unit-tested outside workerd.
export * from './commands/index.ts'
export type { EffectContext } from './core/effects.ts'
export type { Env } from './core/env.ts'
export { CogworkError, ConfigError, PermanentError, UserError, WaitTimeoutError } from './core/errors.ts'
export { atLeast, Level } from './core/levels.ts'
export { LIMITS } from './core/limits.ts'
export { guildScope, type Scope, userScope } from './core/scope.ts'
export type { Config } from './core/settings.ts'
export type { AuditEntry } from './db/audit.ts'
export * from './discord/index.ts'
export type { BatchLane, BatchQueue, BatchQueueFactory, QueuedEvent } from './listeners/batch-queue.ts'
export {
  type JobReference,
  OnCog,
  OnCogLoaded,
  OnCogUnloaded,
  OnCommand,
  OnComponent,
  OnInteraction,
  OnJob,
  OnJobCompleted,
  OnJobControlled,
  OnJobCreated,
  OnJobEnded,
  OnJobFailed,
  OnJobKilled,
  OnModalSubmit,
} from './events/built-in.ts'
export { d1Queue } from './listeners/d1-queue.ts'
export type { Dispatched, DispatchOptions, ListenerOutcome, ListenerResult } from './jobs/api/dispatch.ts'
export { BaseEvent, CustomEvent, type EventClass } from './events/event.ts'
export {
  type BatchOptions,
  type Listener,
  type ListenerContext,
  type ListenerOptions,
  on,
  onBatch,
  schedule,
} from './listeners/listeners.ts'
export * from './gateway/index.ts'
export type { JobChange } from './jobs/state/control.ts'
export { JobError, type JobErrorCode } from './rpc/stored-error.ts'
export type { JobFilter } from './jobs/api/find.ts'
export type { JobDetails, JobInfo } from './jobs/state/info.ts'
export {
  EventJob,
  IntervalJob,
  Job,
  type JobClass,
  Main,
  type RunInfo,
  SingleRunJob,
  type WaitOptions,
} from './jobs/api/job.ts'
export type { CreatedJob, CreateOptions, DetailedJob, JobManager } from './jobs/api/manager.ts'
export type { JobOutcome, QueuePage } from './jobs/state/observe.ts'
export type { JobProxy } from './jobs/api/proxy.ts'
export {
  DeleteMessageJob,
  EditMessageJob,
  jobMethods,
  jobSpec,
  MethodCallJob,
  ReactJob,
  RegisterDelayedJob,
  SendMessageJob,
} from './jobs/api/ready-jobs.ts'
export type { ComponentAnswer, RunSummary, StopReason } from './jobs/state/record.ts'
export { JOB_STATUSES, type JobStatus, LIVE_STATUSES } from './jobs/state/status.ts'
export type { TimingOptions } from './jobs/state/timing.ts'
export { type Registry, registry, type Service, service } from './context/registry.ts'
export { type Setting, type SettingsStore, setting } from './context/settings-store.ts'
export type { Toolkit } from './context/toolkit.ts'
export type { AddedCog, Bot, CogDefinition, ScheduledJob } from './loader/cog.ts'
export type { CogReport, CogSource } from './loader/manifest.ts'
