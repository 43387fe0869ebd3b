import {
  DISCORD_LIMITS,
  DiscordError,
  Job,
  type Level,
  type MessageInput,
  type Needs,
  PermanentError,
  truncate,
  UserError,
} from 'cogwork'
import { checkSchedule, checkText, oneLine } from '../_message-jobs.ts'
import { mentionsOf, type Ping, pingText } from '../_ping.ts'
import { limitsOf, PLAIN_CHARS } from './limits.ts'

/** Where and how an announcement is posted. Each part needs rights in the channel. */
export interface Target {
  channelId: string
  ping: Ping | null
  embed: boolean
  /** Links get no preview, since the author may not embed them there. */
  plainLinks: boolean
}

export interface AnnouncementData extends Target {
  text: string
  /** The embed's title, or empty. */
  title: string
}

const SUPPRESS_EMBEDS = 1 << 2

/** The message, with nobody pinged. */
export function announcementBody({
  text,
  title,
  embed,
  ping,
  plainLinks,
}: AnnouncementData): Exclude<MessageInput, string> {
  const mention = ping ? pingText(ping) : undefined
  if (embed) return { content: mention, embeds: [{ title: title || undefined, description: text }] }
  return { content: mention ? `${mention}\n${text}` : text, flags: plainLinks ? SUPPRESS_EMBEDS : undefined }
}

export class Announcement extends Job<AnnouncementData> {
  static type = 'announcement'
  static outage = '2d'
  static planCost = { perRun: 4 }
  static noun = 'announcement'
  static controlLevel: Level = 'HIGH'
  static skipsPausedRuns = true
  static handsOver = true

  ownerNeeds(): Needs {
    return { level: 'HIGH', channelId: this.data.channelId, ping: this.data.ping?.role }
  }

  shortestRepeat(): number {
    return limitsOf(this.config).repeatSeconds * 1000
  }

  validate(): void {
    const limits = limitsOf(this.config)
    const { text, title, embed } = this.data
    checkText(text, limits.chars)
    if (!embed)
      checkText(text, PLAIN_CHARS, ` An embed holds ${limits.chars}: give it a title, or use \`embed:True\`.`)
    if (title.length > DISCORD_LIMITS.embedTitleChars) {
      throw new UserError(`A title can have at most ${DISCORD_LIMITS.embedTitleChars} characters.`)
    }
    checkSchedule(this.schedule, limits)
  }

  label(): string {
    return truncate(oneLine(this.data.title || this.data.text), 100)
  }

  async onRun(): Promise<void> {
    const { channelId, ping } = this.data
    const allowed_mentions = mentionsOf(ping)
    try {
      await this.discord.send(channelId, { ...announcementBody(this.data), allowed_mentions })
    } catch (error) {
      if (!(error instanceof DiscordError) || error.retryable) throw error
      const cause =
        error.kind === 'gone'
          ? 'its channel is gone'
          : `the bot cannot post in its channel (${error.message})`
      throw new PermanentError(`Not posted: ${cause}.`, { cause: error })
    }
  }

  /** An even longer outage at Discord costs a repeat one run, not all its later ones. */
  onRunError(error: Error): void {
    if (error instanceof DiscordError && error.retryable && this.nextRunAt !== null) this.restart()
  }
}
