import type { EventClass } from '../events/event.ts'
import * as events from './events.ts'

/** Every class of Gateway event and Webhook Event, base classes included. */
export const gatewayEvents: EventClass[] = Object.values(events)
