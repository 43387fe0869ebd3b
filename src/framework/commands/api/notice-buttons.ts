// The buttons under a job's DM to its owner. They act in the job's scope, with the rights that the owner has there now.

import { Standing } from '../../access/standing.ts'
import { UserError } from '../../core/errors.ts'
import { JobError } from '../../core/job-error.ts'
import { type Actor, systemActor } from '../../core/levels.ts'
import { callJob } from '../../jobs/api/job-stub.ts'
import type { JobDetails } from '../../jobs/state/info.ts'
import { isActive } from '../../jobs/state/status.ts'
import type { Person } from './person.ts'
import type { Replies } from './replies.ts'

const OVER = 'That is over, so there is nothing left to do.'

async function ownJob({ runtime, user }: Person, id: string): Promise<JobDetails> {
  const job = await callJob(runtime.env, id, (object) => object.details(systemActor('cogwork'))).catch(
    (error: unknown) => {
      if (!(error instanceof JobError)) throw error
    },
  )
  if (job?.ownerId !== user.id)
    throw new UserError('That is over, or is no longer yours.', { code: 'not-found' })
  return job
}

async function actorFor(person: Person, { scope }: JobDetails, ending: boolean): Promise<Actor> {
  const actor = { kind: 'user', id: person.user.id, scope } as const
  if (scope === person.scope) return person.actor()
  // Anyone may end their own job, even from outside its server.
  if (ending || !scope.startsWith('guild:')) return { ...actor, level: 'LOW' }
  const level = await new Standing(person.runtime, scope.slice('guild:'.length)).levelOf(actor.id)
  if (level) return { ...actor, level }
  throw new UserError('You and the bot must both be in its server for that.', { code: 'denied' })
}

export async function pressNoticeButton(
  person: Person,
  replies: Replies,
  [action, id = '']: string[],
): Promise<void> {
  const job = await ownJob(person, id)
  const { status } = job
  const ending = action === 'end'
  if (status === 'completed' || status === 'killed') return replies.reply(OVER)
  if (!ending && isActive(status) && !job.notice) return replies.reply('It is going again already.')
  const verb = ending ? 'kill' : status === 'paused' ? 'resume' : status === 'stopped' ? 'start' : 'run'
  const actor = await actorFor(person, job, ending)
  const control = { verb, reason: ending ? 'Cancelled by its owner.' : undefined } as const
  await person.effects.perform(`manager.${verb}`, ({ key }) =>
    callJob(person.runtime.env, id, (object) => object.control({ actor, key, depth: 0, control })),
  )
  const going = verb === 'run' ? 'Trying again now.' : 'It is going again.'
  await replies.reply(ending ? 'Cancelled.' : `${going} You will get another DM if it goes wrong.`)
}
