import type {
  APIApplicationCommandInteraction,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
} from 'discord-api-types/v10'
import type { Actor, Level } from '../core/levels.ts'
import { BaseEvent, CustomEvent, type EventClass } from './event.ts'

/** A job as events describe it. Its data and label are left out, since they may hold users' text. */
export interface JobReference {
  id: string
  type: string
  cog: string
  level: Level
  ownerId: string | null
}

/** Anything that happens to a job. */
export class OnJob<Extra = unknown> extends BaseEvent<{ job: JobReference } & Extra> {
  static type = 'job'

  get job(): JobReference {
    return this.data.job
  }
}

export class OnJobCreated extends OnJob {
  static type = 'job.created'
}

/** A job completed, failed or was killed. */
export class OnJobEnded extends OnJob<{ reason: string | null }> {
  static type = 'job.ended'
}

export class OnJobCompleted extends OnJobEnded {
  static type = 'job.completed'
}

export class OnJobFailed extends OnJobEnded {
  static type = 'job.failed'
}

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

/** A cog was switched on or off in a server. */
export class OnCog extends BaseEvent<{ cog: string; userId: string }> {
  static type = 'cog'
}

export class OnCogLoaded extends OnCog {
  static type = 'cog.loaded'
}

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

export class OnCommand extends OnInteraction<APIApplicationCommandInteraction> {
  static type = 'interaction.command'
}

export class OnComponent extends OnInteraction<APIMessageComponentInteraction> {
  static type = 'interaction.component'
}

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
  OnCog,
  OnCogLoaded,
  OnCogUnloaded,
  OnInteraction,
  OnCommand,
  OnComponent,
  OnModalSubmit,
]
