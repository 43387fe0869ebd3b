// The parts of a job's record that concern its owner. They are stored, and older records lack them.

import type { Actor, Level } from '../../core/levels.ts'

/** Who paused, stopped or ended a job. */
export type Halter = Pick<Actor, 'kind' | 'id' | 'level'>

/** What a job's class says about people. */
export interface Rules {
  noun: string
  controlLevel: Level
  skipsPausedRuns: boolean
  handsOver: boolean
  tellsOwner: boolean
  /** The class has `ownerNeeds`. */
  hasNeeds: boolean
}

/** Something that a job's owner should know. */
export interface Notice {
  /** What is wrong, as a sentence. Moderators see it too, so keep people's own text out of it. */
  problem: string
  /** What the owner can do about it. */
  remedy?: string
  /** False leaves out the "Try again" button. */
  retry?: boolean
}

/** A DM that the alarm has yet to send. */
export interface Letter {
  kind: 'letter'
  /** Seeds its nonce. */
  key: string
  at: number
  to: string
  /** Goes after the job's name, as in "has failed". */
  news: string
  lines: string[]
  buttons: ('retry' | 'end')[]
  /** It gives the job's id in place of its label. */
  unnamed?: boolean
}

/** The alarm has yet to erase the owner's oldest failed jobs, if there are too many. */
export interface Trim {
  kind: 'trim'
}

/** A problem that the owner has been told of. */
export interface Told extends Pick<Notice, 'problem' | 'remedy'> {
  toldAt: number
  seenAt: number
}

export interface OwnerCheck {
  checkAt: number | null
  /** The owner's rights may have changed, so no run goes ahead of the check. */
  doubted?: boolean
  /** The job is paused until its owner has their rights again. */
  lapse?: { since: number; told: boolean }
}
