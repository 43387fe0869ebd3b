// The least that can deliver a reminder: one object each, with no record, journal, pacing or clean-up.
import { DurableObject } from 'cloudflare:workers'
import { type DiscordEnv, type Reminder, send } from './send.ts'

interface Env extends DiscordEnv {
  TIMERS: DurableObjectNamespace<Timer>
}

export class Timer extends DurableObject<Env> {
  async remind(reminder: Reminder): Promise<void> {
    this.ctx.storage.kv.put('reminder', reminder)
    await this.ctx.storage.setAlarm(reminder.at)
  }

  async alarm(): Promise<void> {
    await send(this.env, this.ctx.storage.kv.get('reminder') as Reminder)
  }
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const reminder = await request.json<Reminder>()
    await env.TIMERS.getByName(reminder.text).remind(reminder)
    return new Response()
  },
}
