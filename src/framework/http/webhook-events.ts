import type { Services } from '../context/services.ts'
import { deriveId } from '../core/ids.ts'
import { guildScope, isScope, type Scope, userScope } from '../core/scope.ts'
import { type BaseEvent, type EventClass, seal } from '../events/event.ts'
import * as on from '../gateway/app-events.ts'
import { summarizeGuild } from '../gateway/translate.ts'

/** How long Discord goes on sending an event that was not accepted. */
export const EVENT_RETRIES_MS = 10 * 60_000

const PING = 0
const EVENT = 1

const CLASSES = new Map<string, EventClass>([
  ['APPLICATION_AUTHORIZED', on.OnAppAuthorized],
  ['APPLICATION_DEAUTHORIZED', on.OnAppDeauthorized],
  ['ENTITLEMENT_CREATE', on.OnEntitlementCreate],
  ['ENTITLEMENT_UPDATE', on.OnEntitlementUpdate],
  ['ENTITLEMENT_DELETE', on.OnEntitlementDelete],
])

interface Data {
  guild?: { id?: string }
  guild_id?: string
  user?: { id?: string }
  user_id?: string
}

interface Body {
  type?: unknown
  application_id?: unknown
  event?: { type?: unknown; timestamp?: unknown; data?: Data | null }
}

// Discord wants a Content-Type even on this empty answer.
const accepted = (): Response =>
  new Response(null, { status: 204, headers: { 'Content-Type': 'application/json' } })
const refused = (status: number, code: string, message: string): Response =>
  Response.json({ error: { code, message } }, { status })

/** Answers a Webhook Event whose signature has been checked. A 204 means that it is stored, or that nothing listens. */
export async function handleWebhookEvent(
  runtime: Pick<Services, 'settings' | 'telemetry' | 'publisher'>,
  payload: unknown,
  waitUntil?: (work: Promise<unknown>) => void,
): Promise<Response> {
  const { type, application_id: applicationId, event: body } = (payload ?? {}) as Body
  if (type === PING) return accepted()
  if (type !== EVENT || typeof body?.type !== 'string' || !/^\w{1,100}$/.test(body.type)) {
    return refused(
      400,
      'invalid-event',
      'The body must be a PING (type 0), or an event (type 1) with event.type.',
    )
  }
  if (applicationId !== runtime.settings.applicationId) {
    return refused(400, 'wrong-application', 'application_id is not DISCORD_APPLICATION_ID.')
  }
  const envelope = seal(toEvent(body.type, body.data), {
    // These events have no id, but a retry repeats the type, the timestamp and the data.
    id: `webhook:${await deriveId(25, JSON.stringify([body.type, body.timestamp, body.data]))}`,
    scope: scopeOf(body.data ?? {}),
  })
  if (!runtime.publisher.isWanted(envelope)) return accepted()
  try {
    const { inline } = await runtime.publisher.publish([envelope])
    if (waitUntil) waitUntil(inline)
    else await inline
    return accepted()
  } catch (error) {
    const entry = { event: 'gateway', name: 'webhook', outcome: 'error', scope: envelope.scope } as const
    await runtime.telemetry.record(entry, error)
    return refused(503, 'not-stored', 'The event could not be stored. Send it again.')
  }
}

function toEvent(type: string, data: Data | null | undefined): BaseEvent {
  const eventClass = CLASSES.get(type)
  if (!eventClass || !data) return new on.OnRawWebhookEvent({ type, payload: data ?? null })
  return new eventClass((data.guild ? { ...data, guild: summarizeGuild(data.guild) } : data) as never)
}

function scopeOf(data: Data): Scope {
  const candidates = [
    guildScope(data.guild?.id ?? data.guild_id ?? ''),
    userScope(data.user?.id ?? data.user_id ?? ''),
  ]
  return candidates.find(isScope) ?? 'app'
}
