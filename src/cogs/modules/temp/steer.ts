import { JobError, type JobProxy, type ListenerContext, UserError } from 'cogwork'
import type { Timer, TimerData } from './timer.ts'

/**
 * Changes a timer, and has it run `at` then. False means that it has ended.
 * A run that is under way goes by the old data, so that is waited out and the change is made again.
 */
export async function steer(
  ctx: ListenerContext,
  timer: JobProxy<Timer>,
  data: Partial<TimerData>,
  at: number,
): Promise<boolean> {
  for (;;) {
    const changed = await ctx.botJobs.modify<TimerData>(timer.id, { data, at }).catch((error: unknown) => {
      if (!(error instanceof JobError && ['wrong-state', 'not-found'].includes(error.code))) throw error
    })
    if (!changed || changed.status === 'failed') return false
    if (changed.status === 'idle') return true
    if (changed.status === 'paused' || changed.status === 'stopped')
      throw new UserError(
        `That timer was ${changed.status} by the bot's operator, and does nothing until they start it.`,
      )
    await changed.waitUntilIdle({ timeout: '20s' })
  }
}
