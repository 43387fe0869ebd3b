import {
  channelMention,
  DiscordError,
  Job,
  type Needs,
  PermanentError,
  type PublicCall,
  timestamp,
  truncate,
} from 'cogwork'
import { checkSchedule, checkText, oneLine } from '../_message-jobs.ts'
import { forgetJoiners, joinersOf } from './joiners.ts'
import { limitsOf } from './limits.ts'
import { type Delivery, reminderMessage, reminderMessages } from './message.ts'

export interface ReminderData {
  text: string
  /** Left out for a DM. */
  channelId?: string
  /** The server in which a DM reminder was set, so that the list there can show it. */
  setIn?: string
  /** The message that it is about. */
  link?: string
  /** The owner may not embed links in the channel, so the bot does not either. */
  plainLinks?: boolean
  /** How many runs in a row could not be posted in the channel. */
  diverted?: number
  /** Others may join it. */
  public?: boolean
}

const LATE_MS = 30_000
/** Someone who has lost the server too cannot cancel a repeat there, so its DMs must not go on for ever. */
const MOST_DIVERTED = 10

const isRefusal = (error: unknown): error is DiscordError => error instanceof DiscordError && !error.retryable

export class Reminder extends Job<ReminderData> {
  static type = 'reminder'
  static outage = '2d'
  static planCost = { perRun: 4 }
  static noun = 'reminder'
  static skipsPausedRuns = true

  ownerNeeds(): Needs {
    return { level: 'MEDIUM', channelId: this.data.channelId }
  }

  shortestRepeat(): number {
    return limitsOf(this.config).repeatSeconds * 1000
  }

  validate(): void {
    const limits = limitsOf(this.config)
    checkText(this.data.text, limits.chars)
    checkSchedule(this.schedule, limits)
  }

  publicMethods = {
    isOpen: ({ status }: PublicCall): boolean =>
      this.data.public === true && status !== 'completed' && status !== 'killed',
  }

  label(): string {
    return truncate(oneLine(this.data.text), 100)
  }

  async onRun(): Promise<void> {
    const { channelId } = this.data
    const delivery = this.#delivery(this.nextRunAt)
    if (!channelId) return this.#sendPrivately(delivery)
    const joiners = this.data.public ? await joinersOf(this.db, this.id) : undefined
    try {
      for (const message of reminderMessages(delivery, joiners)) await this.discord.send(channelId, message)
      delete this.data.diverted
    } catch (error) {
      if (!isRefusal(error)) throw error
      const cause = error.kind === 'gone' ? 'its channel is gone' : 'the bot cannot post in its channel'
      await this.#divert(channelId, cause)
    }
    if (joiners && this.nextRunAt === null) await forgetJoiners(this.db, this.id)
  }

  async #divert(channelId: string, cause: string): Promise<void> {
    const diverted = (this.data.diverted ?? 0) + 1
    const repeats = this.nextRunAt !== null
    const givesUp = repeats && diverted >= MOST_DIVERTED
    const delivery = this.#delivery(givesUp ? null : this.nextRunAt)
    delivery.notes.push(`Sent here because ${cause}: ${channelMention(channelId)}`)
    if (givesUp) delivery.notes.push('It will not repeat')
    else if (repeats) delivery.notes.push('Move it with `/remind edit` in its server')
    // The job is the server's, which a button in a DM cannot reach.
    await this.#sendPrivately({ ...delivery, repeatingId: undefined }, cause)
    if (givesUp) throw new PermanentError(`Sent by DM ${MOST_DIVERTED} times in a row, because ${cause}.`)
    this.data.diverted = diverted
  }

  /** An even longer outage at Discord costs a repeat one run, not all its later ones. */
  onRunError(error: Error): void {
    if (error instanceof DiscordError && error.retryable && this.nextRunAt !== null) this.restart()
  }

  #delivery(next: number | null): Delivery {
    const { text, link, plainLinks } = this.data
    const { dueAt, missed, wokeAt } = this.run
    const notes = [`Set ${timestamp(this.createdAt, 'R')}`]
    // A run that began on time can be late by the try that succeeds.
    if (wokeAt - dueAt > LATE_MS) notes.push(`This is late: it was due ${timestamp(dueAt)}`)
    if (missed > 0) notes.push(`Earlier runs missed: ${missed}${missed >= 99 ? ' or more' : ''}`)
    if (next !== null) notes.push(`Next ${timestamp(next)}`)
    return {
      ownerId: String(this.ownerId),
      text,
      link,
      notes,
      plainLinks,
      repeatingId: next === null ? undefined : this.id,
    }
  }

  async #sendPrivately(delivery: Delivery, because?: string): Promise<void> {
    try {
      await this.discord.dm(delivery.ownerId, reminderMessage(delivery))
    } catch (error) {
      if (!isRefusal(error)) throw error
      const cause = error.kind === 'cannot-dm' ? 'your DMs are closed to the bot' : 'Discord refused the DM'
      throw new PermanentError(`Not delivered: ${because ? `${because}, and ` : ''}${cause}.`, {
        cause: error,
      })
    }
  }
}
