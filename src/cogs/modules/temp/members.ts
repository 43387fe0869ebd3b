// What the Gateway says of members who have a role on a timer. The timer then looks for itself.
import { type JobProxy, LIMITS, type ListenerContext, type OnMemberJoin, type OnMemberUpdate } from 'cogwork'
import { steer } from './steer.ts'
import { Timer } from './timer.ts'

async function roleTimers(ctx: ListenerContext, userId: string): Promise<JobProxy<Timer>[]> {
  const filter = {
    type: Timer,
    text: userId,
    status: ['idle', 'running', 'waiting'],
    limit: LIMITS.pageSize,
  } as const
  const { jobs } = await ctx.botJobs.find(filter)
  return jobs.filter(({ data: { subject } }) => subject.kind === 'role' && subject.userId === userId)
}

export async function joined(ctx: ListenerContext, events: OnMemberJoin[]): Promise<void> {
  if ((await ctx.botJobs.find({ type: Timer, text: 'role ', limit: 1 })).jobs.length === 0) return
  for (const userId of new Set(events.map(({ user }) => user.id)))
    for (const timer of await roleTimers(ctx, userId)) await steer(ctx, timer, {}, Date.now())
}

export async function changed(ctx: ListenerContext, { user, member }: OnMemberUpdate): Promise<void> {
  for (const timer of await roleTimers(ctx, user.id)) {
    const { subject } = timer.data
    if (subject.kind === 'role' && !member.roles.includes(subject.roleId))
      await steer(ctx, timer, {}, Date.now())
  }
}
