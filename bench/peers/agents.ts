import { Agent, getAgentByName } from 'agents'
import { type DiscordEnv, type Reminder, send } from './send.ts'

interface Env extends DiscordEnv {
  TIMERS: DurableObjectNamespace<Timer>
  /** When set, this one agent holds every schedule. */
  SHARED_AGENT?: string
}

export class Timer extends Agent<Env> {
  async remind(reminder: Reminder): Promise<void> {
    await this.schedule(new Date(reminder.at), 'deliver', reminder)
  }

  async deliver(reminder: Reminder): Promise<void> {
    await send(this.env, reminder)
  }
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const reminder = await request.json<Reminder>()
    const agent = await getAgentByName(env.TIMERS, env.SHARED_AGENT ?? reminder.text)
    await agent.remind(reminder)
    return new Response()
  },
}
