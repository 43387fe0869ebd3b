// Jobs that need no class of one's own. Give them a time when creating them, as with any job.

import { registry } from '../../context/registry.ts'
import { PermanentError } from '../../core/errors.ts'
import type { MessageInput } from '../../discord/message.ts'
import { pickTiming } from '../state/timing.ts'
import type { ListenerContext } from './caller-context.ts'
import { CallerContext } from './caller-context.ts'
import { type AnyJob, hostOf, type JobClass, SingleRunJob } from './job.ts'
import { type CreateOptions, createJob } from './manager.ts'

interface MessageRef {
  channelId: string
  messageId: string
}

/** Posts a message. Its result is the message's id. */
export class SendMessageJob extends SingleRunJob<{ channelId: string; message: MessageInput }> {
  static type = 'cogwork.send'

  async onRun(): Promise<string> {
    return (await this.discord.send(this.data.channelId, this.data.message)).id
  }
}

/** Edits a message that the bot posted. */
export class EditMessageJob extends SingleRunJob<MessageRef & { message: MessageInput }> {
  static type = 'cogwork.edit'

  async onRun(): Promise<void> {
    await this.discord.edit(this.data.channelId, this.data.messageId, this.data.message)
  }
}

/** Deletes a message. */
export class DeleteMessageJob extends SingleRunJob<MessageRef> {
  static type = 'cogwork.delete'

  onRun(): Promise<void> {
    return this.discord.delete(this.data.channelId, this.data.messageId)
  }
}

/** Adds the bot's reactions in order or, with `remove`, takes them away. */
export class ReactJob extends SingleRunJob<MessageRef & { emojis: string[]; remove?: boolean }> {
  static type = 'cogwork.react'

  async onRun(): Promise<void> {
    const { channelId, messageId, emojis, remove } = this.data
    for (const emoji of emojis) await this.discord[remove ? 'unreact' : 'react'](channelId, messageId, emoji)
  }
}

/** A job that is yet to be created, as plain data. */
export interface JobSpec {
  type: string
  data: object
  options: CreateOptions
}

/**
 * Describes a job for a `RegisterDelayedJob` to create later.
 *
 * @example
 * const jobs = [jobSpec(SendMessageJob, { channelId, message: 'Doors open' })]
 */
export function jobSpec<J extends AnyJob>(
  jobClass: JobClass<J>,
  data: J['data'],
  options: CreateOptions = {},
): JobSpec {
  return { type: jobClass.type, data, options: { ...options, ...pickTiming(options) } }
}

/** Creates and registers other jobs when its own time comes. Its result is their ids. */
export class RegisterDelayedJob extends SingleRunJob<{ jobs: JobSpec[] }> {
  static type = 'cogwork.register-delayed'

  async onRun(): Promise<string[]> {
    const ids: string[] = []
    for (const { type, data, options } of this.data.jobs) {
      ids.push((await createJob(hostOf(this), type, data, options, true)).id)
    }
    return ids
  }
}

/** The functions that a MethodCallJob may call. A cog lists `jobMethods.entry(name, fn)` under `provides`. */
export const jobMethods = registry<(ctx: ListenerContext, ...args: never[]) => unknown>('cogwork.methods')

/** Calls a function in `jobMethods`. Its result is the function's. */
export class MethodCallJob extends SingleRunJob<{ method: string; args?: unknown[] }> {
  static type = 'cogwork.method-call'

  validate(): void {
    this.#method()
  }

  label(): string {
    return this.data.method
  }

  onRun(): unknown {
    const ctx = new CallerContext(hostOf(this), (name, action) => this.step(name, action))
    return this.#method()(ctx, ...((this.data.args ?? []) as never[]))
  }

  #method(): (ctx: ListenerContext, ...args: never[]) => unknown {
    const method = this.entries(jobMethods).get(this.data.method)
    if (!method) throw new PermanentError(`No loaded cog provides the job method ${this.data.method}.`)
    return method
  }
}

export const READY_JOBS: JobClass[] = [
  SendMessageJob,
  EditMessageJob,
  DeleteMessageJob,
  ReactJob,
  RegisterDelayedJob,
  MethodCallJob,
]
