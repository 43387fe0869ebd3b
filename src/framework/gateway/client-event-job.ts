import type { EventClass } from '../events/event.ts'
import { EventJob } from '../jobs/api/job.ts'
import { ClientEvent } from './client-events.ts'

/**
 * A job that runs once for each Gateway event in its scope, in order. Narrow `events` to what it needs.
 *
 * @example
 * class Echo extends ClientEventJob<{ channelId: string }, OnMessage> {
 *   static type = 'echo'
 *   static events = [OnMessage]
 *   onRun({ message }: OnMessage) {
 *     return this.discord.send(this.data.channelId, message.content)
 *   }
 * }
 */
export abstract class ClientEventJob<
  Data extends object = Record<never, never>,
  Event extends ClientEvent = ClientEvent,
> extends EventJob<Data, Event> {
  static events: readonly EventClass<ClientEvent>[] = [ClientEvent]
}
