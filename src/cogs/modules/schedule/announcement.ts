import {
  channelMention,
  DISCORD_LIMITS,
  DiscordError,
  Job,
  type Level,
  type Needs,
  PermanentError,
  truncate,
  UserError,
} from 'cogwork'
import { embedsLost } from '../_embeds.ts'
import { checkSchedule, checkText, oneLine } from '../_message-jobs.ts'
import { isRoleGone, ROLE_GONE } from '../_ping.ts'
import { lacksTag, Publish, publishLater } from '../_reach.ts'
import { limitsOf, PLAIN_CHARS } from './limits.ts'
import { dropPicture } from './pictures.ts'
import { type AnnouncementData, type Posted, post } from './post.ts'

/** A picture is read from D1 in a step, whose usual five tries would not outlast an outage there. */
const TRIES_WITH_PICTURE = 100

const PICTURE_LOST = {
  problem: 'It was posted without its picture, which Discord refused or which has been erased.',
  remedy: 'Give the bot Attach Files in its channel, or give it another with `/schedule edit`.',
  retry: false,
}

export class AnnouncementPublish extends Publish {
  static type = 'announcement-publish'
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
    const { channelId, picture } = this.data
    if (await isRoleGone(this.discord, this.scope, this.data.ping)) {
      this.data.ping = null
      await this.tellOwner({
        problem: ROLE_GONE,
        remedy: 'Choose another with `/schedule edit`.',
        retry: false,
      })
    }
    try {
      const send = (): Promise<Posted> => post(this, this.data)
      const { sent, plain, bare } = await (picture
        ? this.step('post', send, { attempts: TRIES_WITH_PICTURE })
        : send())
      if (plain) await this.tellOwner(embedsLost(channelId))
      if (bare) await this.tellOwner(PICTURE_LOST)
      await publishLater(this, AnnouncementPublish, sent)
      if (this.nextRunAt === null) await dropPicture(this, picture)
    } catch (error) {
      if (!(error instanceof DiscordError) || error.retryable) throw error
      await this.#refused(error)
    }
  }

  /** A channel that is closed for a while costs a repeat this run only. */
  async #refused(error: DiscordError): Promise<void> {
    const gone = error.kind === 'gone'
    const cause = gone
      ? 'its channel is gone'
      : `the bot cannot post in ${channelMention(this.data.channelId)}`
    const blocked = error.kind === 'invalid'
    const refusal = lacksTag(error)
      ? 'its forum needs a tag'
      : "Discord or the server's AutoMod refused its text"
    const problem = `Not posted: ${blocked ? refusal : cause}.`
    const remedy =
      gone || blocked
        ? 'Change it with `/schedule edit`.'
        : 'Let the bot view and send messages there, or move it with `/schedule edit`.'
    const goesOn = !gone && this.nextRunAt !== null
    await this.tellOwner({ problem, remedy: goesOn ? `${remedy} Its later runs are still tried.` : remedy })
    if (!goesOn) throw new PermanentError(problem, { cause: error })
  }

  /** An even longer outage at Discord costs a repeat one run, not all its later ones. */
  onRunError(error: Error): void {
    if (error instanceof DiscordError && error.retryable && this.nextRunAt !== null) this.restart()
  }
}
