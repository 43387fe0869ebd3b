import type {
  APIApplicationCommandInteraction,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
} from 'discord-api-types/v10'
import type { Actor, Level } from '../core/levels.ts'
import { BaseEvent, CustomEvent, type EventClass } from './event.ts'

/** A job as events describe it. Its data and label are left out, since they may hold users' text. */
export interface JobReference {
  /** The job's id, as the manager takes it. */
  id: string
  /** The `type` of its class. */
  type: string
  /** The name of the cog that it belongs to. */
  cog: string
  /** What it may do to other jobs, and who may control it. */
  level: Level
  /** The person whose job it is, if any. */
  ownerId: string | null
}

/** Anything that happens to a job. */
export class OnJob<Extra = unknown> extends BaseEvent<{ job: JobReference } & Extra> {
  static type = 'job'

  /** The job that it happened to. */
  get job(): JobReference {
    return this.data.job
  }
}

/** A job was created. */
export class OnJobCreated extends OnJob {
  static type = 'job.created'
}

/** A job completed, failed or was killed. */
export class OnJobEnded extends OnJob<{ reason: string | null }> {
  static type = 'job.ended'
}

/** A job finished its work. */
export class OnJobCompleted extends OnJobEnded {
  static type = 'job.completed'
}

/** A job failed. `data.reason` says why. */
export class OnJobFailed extends OnJobEnded {
  static type = 'job.failed'
}

/** A job was killed. `data.reason` says why, if a reason was given. */
export class OnJobKilled extends OnJobEnded {
  static type = 'job.killed'
}

/** A person or job controlled a job, or was refused. */
export class OnJobControlled extends OnJob<{
  operation: string
  actor: Pick<Actor, 'kind' | 'id'>
  allowed: boolean
  detail: string | null
}> {
  static type = 'job.controlled'
}

/** A job told its owner of a problem, or was paused for one. A failure is an `OnJobFailed` instead. */
export class OnJobNotice extends OnJob<{ problem: string; paused: boolean }> {
  static type = 'job.notice'
}

/** A cog was switched on or off in a server. */
export class OnCog extends BaseEvent<{ cog: string; userId: string }> {
  static type = 'cog'
}

/** A cog was switched on in a server. */
export class OnCogLoaded extends OnCog {
  static type = 'cog.loaded'
}

/** A cog was switched off in a server. */
export class OnCogUnloaded extends OnCog {
  static type = 'cog.unloaded'
}

type AnyInteraction =
  APIApplicationCommandInteraction | APIMessageComponentInteraction | APIModalSubmitInteraction

/** An interaction that has been handled. Its token is left out. */
export class OnInteraction<I extends AnyInteraction = AnyInteraction> extends BaseEvent<{
  interaction: Omit<I, 'token'>
  /** The command with its subcommand, or the component's name. */
  name: string
  userId: string
  outcome: string
}> {
  static type = 'interaction'
}

/** A slash command or an entry in an Apps menu has been handled. */
export class OnCommand extends OnInteraction<APIApplicationCommandInteraction> {
  static type = 'interaction.command'
}

/** A button or a select has been handled. */
export class OnComponent extends OnInteraction<APIMessageComponentInteraction> {
  static type = 'interaction.component'
}

/** A submitted form has been handled. */
export class OnModalSubmit extends OnInteraction<APIModalSubmitInteraction> {
  static type = 'interaction.modal'
}

export const frameworkEvents: EventClass[] = [
  BaseEvent,
  CustomEvent,
  OnJob,
  OnJobCreated,
  OnJobEnded,
  OnJobCompleted,
  OnJobFailed,
  OnJobKilled,
  OnJobControlled,
  OnJobNotice,
  OnCog,
  OnCogLoaded,
  OnCogUnloaded,
  OnInteraction,
  OnCommand,
  OnComponent,
  OnModalSubmit,
]
