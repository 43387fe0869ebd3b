// What cogs import. Node gets this as `cogwork`, so that a cog's pure parts can be unit-tested outside workerd.

export { permissionsIn } from './access/channel-rights.ts'
export type { Grant } from './access/grants.ts'
export type { Needs } from './access/standing.ts'
export type { CogInfo, Cogs } from './commands/api/cogs.ts'
export type {
  AutocompleteContext,
  BaseContext,
  CommandContext,
  ComponentContext,
  ModalContext,
} from './commands/api/context.ts'
export {
  type AnyCommand,
  type Check,
  type ComponentHandler,
  type Cooldown,
  command,
  component,
  type ErrorHandler,
  type Failure,
  group,
  messageCommand,
  modal,
  userCommand,
} from './commands/api/definitions.ts'
export type { CommandDescription } from './commands/api/describe.ts'
export { type JobChooser, jobChooser } from './commands/api/job-chooser.ts'
export {
  type Autocomplete,
  type Choice,
  type ChosenChannel,
  type ChosenMentionable,
  type ChosenUser,
  type Option,
  option,
} from './commands/api/options.ts'
export { pageOf, paginate } from './commands/api/pages.ts'
export type { ReplyInput } from './commands/api/replies.ts'
export {
  confirmWhen,
  readWhen,
  suggestWhen,
  timezones,
  type When,
  type WhenOptions,
  whenOption,
  type ZoneChoice,
} from './commands/api/when.ts'
export type { CogDatabase } from './context/cog-database.ts'
export type { CogTable } from './context/cog-tables.ts'
export { type Registry, registry, type Service, service } from './context/registry.ts'
export { type Setting, type SettingsStore, setting } from './context/settings-store.ts'
export type { Toolkit } from './context/toolkit.ts'
export type { EffectContext } from './core/effects.ts'
export type { Env } from './core/env.ts'
export { CogworkError, ConfigError, PermanentError, UserError, WaitTimeoutError } from './core/errors.ts'
export { JobError, type JobErrorCode } from './core/job-error.ts'
export { atLeast, Level } from './core/levels.ts'
export { LIMITS } from './core/limits.ts'
export type { CogReport } from './core/load-report.ts'
export { guildScope, type Scope, userScope } from './core/scope.ts'
export type { Config } from './core/settings.ts'
export type { RunStep } from './core/step.ts'
export type { AuditEntry } from './db/audit.ts'
export * from './discord/index.ts'
export { quoteText } from './discord/quote.ts'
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
  OnJobNotice,
  OnModalSubmit,
} from './events/built-in.ts'
export { BaseEvent, CustomEvent, type EventClass } from './events/event.ts'
export * from './gateway/index.ts'
export type { ListenerContext } from './jobs/api/caller-context.ts'
export type { Dispatched, DispatchOptions, ListenerOutcome, ListenerResult } from './jobs/api/dispatch.ts'
export type { JobFilter } from './jobs/api/find.ts'
export type { ScheduledJob } from './jobs/api/job.ts'
export {
  EventJob,
  type EventWaitOptions,
  IntervalJob,
  Job,
  type JobClass,
  Main,
  type PublicCall,
  type RunInfo,
  SingleRunJob,
  type WaitOptions,
} from './jobs/api/job.ts'
export type { CreatedJob, CreateOptions, DetailedJob, JobManager } from './jobs/api/manager.ts'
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
export type { JobChange } from './jobs/state/control.ts'
export type { PlanCost } from './jobs/state/cost.ts'
export type { JobDetails, JobInfo } from './jobs/state/info.ts'
export type { JobOutcome, QueuePage } from './jobs/state/observe.ts'
export { plainReason } from './jobs/state/plain-words.ts'
export type { ComponentAnswer, RunSummary, StopReason } from './jobs/state/record.ts'
export type { Notice } from './jobs/state/rights-fields.ts'
export { JOB_STATUSES, type JobStatus, LIVE_STATUSES } from './jobs/state/status.ts'
export type { TimingOptions } from './jobs/state/timing.ts'
export type { BatchLane, BatchQueue, BatchQueueFactory, QueuedEvent } from './listeners/batch-queue.ts'
export { d1Queue } from './listeners/d1-queue.ts'
export {
  type BatchOptions,
  type Listener,
  type ListenerOptions,
  on,
  onBatch,
  schedule,
} from './listeners/listeners.ts'
export type { AddedCog, Bot, CogDefinition } from './loader/cog.ts'
export type { CogSource } from './loader/manifest.ts'
export type { RouteOptions, Routes } from './loader/routes.ts'
export type { DataHooks } from './privacy/cog-data.ts'
export type { Erasure, PersonalExport } from './privacy/personal-data.ts'
