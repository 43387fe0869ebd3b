import { flatten, Kind, SELECTS } from '../components.ts'
import { refuse, SimulatorError } from '../errors.ts'
import type { SimMessage } from '../world/state.ts'
import type { World } from '../world/world.ts'
import type { Outgoing, Place } from './delivery.ts'
import { Values } from './values.ts'

/** A press of a button or, with `chosen`, a choice in a select menu. */
export function useComponent(
  world: World,
  place: Place,
  message: SimMessage,
  ref: string,
  chosen: string[] | undefined,
  force?: boolean,
): Outgoing {
  const kinds = chosen ? SELECTS : [Kind.Button]
  const candidates = flatten(message.components).filter((item) => item.custom_id && kinds.includes(item.type))
  const component =
    candidates.find((item) => item.custom_id === ref) ??
    candidates.find((item) => (item.label ?? item.placeholder)?.toLowerCase() === ref.toLowerCase()) ??
    (force ? { type: chosen ? Kind.StringSelect : Kind.Button, custom_id: ref } : undefined)
  if (!component) {
    const known = candidates.map((item) => item.label ?? item.custom_id).join(', ') || 'none'
    throw new SimulatorError(
      'unknown',
      `The message has no ${chosen ? 'menu' : 'button'} "${ref}". It has: ${known}.`,
    )
  }
  if (!force) {
    const restraint = world.restraint(place.user.id, world.guildOf(place.channel))
    if (restraint) refuse(`${place.user.displayName} cannot use "${ref}": ${restraint}.`)
    if (component.disabled) refuse(`"${ref}" is disabled.`)
    if (message.deleted || (message.visibleTo ?? place.user.id) !== place.user.id)
      refuse(`${place.user.displayName} cannot see that message.`)
  }
  const values = new Values(world, place)
  const picked =
    chosen && (force && component.type === Kind.StringSelect ? chosen : values.select(component, chosen))
  return {
    ...place,
    type: 3,
    source: message,
    metadata: { interacted_message_id: message.id },
    data: {
      id: component.id,
      custom_id: component.custom_id,
      component_type: component.type,
      values: picked,
      ...values.resolved,
    },
  }
}
