// A job's memory of its posts, for `discord/post-once.ts`.

import type { PostDoubt, PostLog } from '../../core/effects.ts'
import type { Database } from '../../db/database.ts'
import { claimPost, isPostOfJob } from '../../db/post-claims.ts'
import type { PendingEffect } from '../state/calls.ts'
import type { JobRecord } from '../state/record.ts'
import { notePost } from '../state/work.ts'

export class Posts {
  readonly #db: Database
  readonly #job: JobRecord
  readonly #save: () => void
  readonly #claims: Promise<unknown>[] = []

  constructor(db: Database, job: JobRecord, save: () => void) {
    this.#db = db
    this.#job = job
    this.#save = save
  }

  /** Resolves when D1 has been told of the posts that no row will list. */
  async settled(): Promise<void> {
    await Promise.all(this.#claims.splice(0))
  }

  logOf(pending: PendingEffect, key: string): PostLog {
    const [db, job] = [this.#db, this.#job]
    const keep = (doubt: PostDoubt): void => {
      pending.posts = { ...pending.posts, [key]: doubt }
    }
    return {
      get doubt() {
        return pending.posts?.[key]
      },
      note: (doubt) => {
        const isNewTry = doubt.tries.some((tried) => !pending.posts?.[key]?.tries.includes(tried))
        keep(doubt)
        if (isNewTry) this.#save()
      },
      posted: (messageId) => {
        keep({ tries: [], round: 0, ...pending.posts?.[key], messageId })
        notePost(job, messageId)
        // A listener's job has no row. Losing this only risks that a twin takes the message for its own.
        if (job.traits.quiet) this.#claims.push(claimPost(db, messageId, key).catch(() => {}))
      },
      claim: async (messageId) =>
        !job.posts?.includes(messageId) &&
        !(await isPostOfJob(db, job.scope, messageId)) &&
        (await claimPost(db, messageId, key)),
    }
  }
}
