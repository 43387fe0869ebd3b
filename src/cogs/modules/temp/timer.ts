import { type Config, Job, type Level, type Notice, type StopReason } from 'cogwork'
import type { Starter } from '../_moderation.ts'

export type Subject =
  | { kind: 'ban'; userId: string }
  | { kind: 'role'; userId: string; roleId: string }
  | { kind: 'lock' | 'slowmode'; channelId: string }

/** What it takes to undo a measure, in parts. Each kind of measure has its own. */
export type Undo = Record<string, unknown>

export interface TimerData {
  subject: Subject
  /** The subject in words, for lists that cannot show mentions. */
  name: string
  /** Who last set it. */
  by: Starter
  /** What the audit log is to say when it is undone. */
  endReason: string
  until: number
  /** Empty until the command is about to act, and again once it is made permanent. */
  undo: Undo
  /** A command may be acting until then, so nothing is undone. */
  busyUntil: number
  /** When a command, or the timer itself, last acted. */
  actedAt: number
  /** The tries at undoing it that have failed, and what the moderator has been told of them. */
  failures: number
  told: Notice | null
  /** Why it has left its measure in place, if it has. */
  remark?: string
  /** Its own command has given up on it, and has said why. */
  abandoned?: boolean
}

export const mostTimers = (config: Config): number => config.integer('TEMP_MAX_PER_SERVER', 500, 1)

/**
 * The one timer of a subject. It is stored before its measure is taken, and only ever undoes that.
 * It is the bot's own and HIGHEST, so that `/jobs` and `/data delete` cannot reach it.
 */
export class Timer extends Job<TimerData> {
  static type = 'temp-timer'
  static noun = 'timer'
  static level: Level = 'HIGHEST'
  static runsWhenUnloaded = true

  methods = {
    /** Adds to the undo, and gives all of it. A command that changes nothing more adds nothing, so first values stay. */
    record: (parts: Undo): Undo => {
      // A command that is cut off never says that it has acted.
      if (Object.keys(parts).length > 0) this.data.actedAt ||= Date.now()
      return Object.assign(this.data.undo, parts)
    },
    abandon: (): void => void Object.assign(this.data, { abandoned: true }),
    acted: (): void => void Object.assign(this.data, { busyUntil: 0, actedAt: Date.now() }),
  }

  label(): string {
    const { subject, name } = this.data
    return 'userId' in subject ? `${name} · ${subject.userId}` : name
  }

  async onRun(): Promise<void> {
    // One step, so that each try looks at Discord afresh before it changes anything.
    const { next, notice, changes } = await this.step('look', async () =>
      (await import('./ending.ts')).look(this),
    )
    Object.assign(this.data, changes)
    if (notice) await this.tellOwner(notice)
    if (next) this.changeSchedule({ at: next })
  }

  async onStop({ cause, by }: StopReason): Promise<void> {
    const stubborn = { attempts: 100 }
    if (cause === 'stopped')
      await this.step('say so', async () => (await import('./ending.ts')).tellOfStop(this), stubborn)
    else if (cause === 'killed' || cause === 'failed')
      await this.step('let go', async () => (await import('./ending.ts')).letGo(this, by), stubborn)
  }
}
