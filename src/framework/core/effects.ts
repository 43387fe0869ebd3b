/** What one effect is told about itself. Both strings are the same on every retry and replay. */
export interface EffectContext {
  /** Unique to this effect: the seed of every id that it creates. */
  key: string
  /** The key, cut to fit Discord's 25-character nonce. */
  nonce: string
  /** Aborted when the run is killed, paused or timed out. Check it before starting a request. */
  signal?: AbortSignal
  /** An earlier try is known to have failed or been cut off. Without it, one may still have run. */
  mayHaveRun?: boolean
}

/** Which effect this is. A replay finds an effect's recorded result by these, wherever in the code it stands. */
export interface EffectIdentity {
  /** What it does, such as `discord.send`. It is stored, so never change one. */
  name: string
  /** What it does that to: a path, a job's id. Another target is another effect. */
  target?: string
  /** Its text or arguments, as JSON. Only a checksum is stored. It tells apart effects on one target. */
  detail?: unknown
}

/** One try at a post. `text` and `embeds` are checksums. */
export interface PostTry {
  at: number
  channelId: string
  text: string
  embeds: string
}

/** What is stored about a post that has no recorded outcome yet. */
export interface PostDoubt {
  /** The tries that may have landed. */
  tries: PostTry[]
  /** How often its nonce has been replaced. */
  round: number
  /** It has been sent again without a look, so one copy may exist. */
  risked?: boolean
  /** The message that it is known to have made. */
  messageId?: string
}

/** A job's memory of one post, across retries and crashes. */
export interface PostLog {
  readonly doubt: PostDoubt | undefined
  /** Stores it, before the next request leaves the object. */
  note(doubt: PostDoubt): void
  /** Marks a message as made by this post, so that no other takes it for its own. */
  posted(messageId: string): void
  /** Takes a message for this post. False if it belongs to another. */
  claim(messageId: string): Promise<boolean>
}

/** What the framework's own effects are told. */
export interface Attempt extends EffectContext {
  /** Only in a job. */
  posts?: PostLog
}

/** A wait's answer, boxed so that `undefined` can mean "not yet". `at` is when it came about, if that is known. */
export type Ready<T> = { value: T; at?: number } | undefined

/** Asks whether a wait is over. A job's poll is lent a `Watch`, with which it can arrange not to be called again. */
export type Poll<T> = (watch?: Watch) => Promise<Ready<T>>

export interface Watch {
  /** When the wait times out. */
  deadline: number
  /**
   * Call it before asking a job or a bus to wake the waiter under the name `source`. There is then no poll until it
   * does. `endOf` is the job whose end this awaits, if any.
   */
  expect(source: string, endOf?: string): void
  /** Takes back `expect`, when there is nothing yet that could wake the waiter. */
  cancel(): void
}

/**
 * How side effects are carried out. In a job they are journalled, and retried by the alarm.
 * In a handler they run at once, with a few quick retries.
 */
export interface Effects {
  /** Runs `action`, whose result must be JSON. An error with `retryable: false` is not retried. */
  perform<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T>
  /** As `perform`, for an action that changes nothing, and so may be made again. */
  read<T>(effect: string | EffectIdentity, action: (attempt: Attempt) => Promise<T>): Promise<T>
  /** Calls `poll` until it answers, or throws a WaitTimeoutError. */
  until<T>(wait: string | EffectIdentity, poll: Poll<T>, timeoutMs: number): Promise<T>
}

export function identityOf(effect: string | EffectIdentity): EffectIdentity {
  return typeof effect === 'string' ? { name: effect } : effect
}
