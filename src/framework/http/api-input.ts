// What the routes under /api read from a request.

import type { Context } from 'hono'
import type { CommandServices } from '../commands/api/services.ts'
import type { Env } from '../core/env.ts'
import { LEVELS } from '../core/levels.ts'
import { JOB_STATUSES, LIVE_STATUSES } from '../jobs/state/status.ts'
import type { Selection } from '../operator/bulk.ts'
import { parseObject, readBody } from './body.ts'
import { Input } from './input.ts'

export type Api = { Bindings: Env; Variables: { runtime: CommandServices } }

/** Room for the rest of a body, beside its data. */
const ENVELOPE_BYTES = 4096

export async function bodyOf<Name extends string>(
  c: Context<Api>,
  dataBytes: number,
  known: Name[],
): Promise<Input<Name>> {
  const bytes = await readBody(c.req.raw, dataBytes + ENVELOPE_BYTES)
  return new Input(bytes.byteLength > 0 ? parseObject(bytes) : {}, known)
}

export const JOB_FILTERS = [
  'scope',
  'type',
  'owner',
  'creator',
  'status',
  'level',
  'live',
  'held',
  'text',
] as const

export function jobFilter<More extends string>(input: Input<(typeof JOB_FILTERS)[number] | More>): Selection {
  const live = input.flag('live')
  return {
    scope: input.scope('scope'),
    type: input.text('type'),
    ownerId: input.text('owner'),
    creatorId: input.text('creator'),
    statuses: (input.someOf('status', JOB_STATUSES) ?? JOB_STATUSES).filter(
      (one) => live === undefined || LIVE_STATUSES.some((other) => other === one) === live,
    ),
    level: input.oneOf('level', LEVELS),
    held: input.flag('held'),
    text: input.text('text'),
  }
}
