// A giveaway's jobs are the bot's own, so that it ends whatever becomes of its host, or of their data.
import { Job, type Level, type StopReason } from 'cogwork'
import type { Starter } from '../_moderation.ts'
import { KEPT_DAYS } from './limits.ts'
import type { GiveawayRow } from './tables.ts'

const course = () => import('./course.ts')
const drawing = () => import('./draw.ts')

export interface Drawing {
  host: Starter
  /** The winners of a draw that has had to look at more entrants than one run can. */
  found: string[]
}

abstract class GiveawayJob<Data extends object> extends Job<Data> {
  static noun = 'giveaway'
  static level: Level = 'HIGHEST'
  static outage = '30d'
}

/** Posts a giveaway, and draws it when its time has come. */
export class Giveaway extends GiveawayJob<
  Drawing & Pick<GiveawayRow, 'channelId' | 'prize' | 'winners' | 'roleId' | 'endsAt'>
> {
  static type = 'giveaway'
  declare outputs: { messageId: string | null }

  label(): string {
    return this.data.prize
  }

  async onInit(): Promise<void> {
    await (await course()).open(this)
  }

  async onRun(): Promise<void> {
    await (await drawing()).draw(this, { id: this.id, round: 1 })
  }

  async onStop({ cause, by }: StopReason): Promise<void> {
    if (cause === 'restarted') return
    // Also when it is stopped, since a kill after that runs no hook.
    await this.manager.createAndRegister(Forget, { id: this.id }, { key: this.id, delay: `${KEPT_DAYS}d` })
    if (cause === 'killed') await (await course()).cancel(this, by)
  }
}

export class Reroll extends GiveawayJob<Drawing & { id: string; round: number; instead?: string }> {
  static type = 'giveaway-reroll'

  label(): string {
    return 'Drawing a giveaway again'
  }

  async onRun(): Promise<void> {
    await (await drawing()).draw(this, this.data)
  }
}

export class Refresh extends GiveawayJob<{ id: string }> {
  static type = 'giveaway-refresh'
  static retention = '1m'
  // A count that could not be shown is not worth a queue of edits.
  static outage = '10m'

  label(): string {
    return "Updating a giveaway's post"
  }

  async onRun(): Promise<void> {
    await (await import('./post.ts')).showPost(this, this.data.id)
  }

  onRunError(): void {
    this.complete('The post could not be edited.')
  }
}

export class Forget extends GiveawayJob<{ id: string }> {
  static type = 'giveaway-forget'
  static runsWhenUnloaded = true

  label(): string {
    return "Deleting an ended giveaway's entries"
  }

  async onRun(): Promise<void> {
    const giveaway = await this.manager.get(this.data.id)
    if (giveaway?.finishedAt === null) this.changeSchedule({ delay: `${KEPT_DAYS}d` })
    else await (await course()).forget(this, this.data.id)
  }
}
