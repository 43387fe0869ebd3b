import { type Component, flatten, Kind, SELECTS } from '../components.ts'
import { refuse, SimulatorError } from '../errors.ts'
import { lengthOf } from '../rules/form.ts'
import type { InteractionState, SimMessage } from '../world/state.ts'
import type { World } from '../world/world.ts'
import type { Outgoing, Place } from './delivery.ts'
import { checkRange, Values } from './values.ts'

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

/** Fills in the modal that answered `opener`. Fields are named by custom id or label; one left out keeps what it was shown with. */
export function submitModal(
  world: World,
  place: Place,
  opener: InteractionState | undefined,
  entries: Record<string, string | string[]>,
): Outgoing {
  if (!opener?.modal) refuse('That interaction was not answered with a modal.')
  const values = new Values(world, place)
  const unused = new Set(Object.keys(entries))
  const fill = (item: Component, label = item.label ?? ''): object => {
    const { type, id, custom_id = '' } = item
    if (item.components) return { type, id, components: item.components.map((child) => fill(child)) }
    if (item.component) return { type, id, component: fill(item.component, label) }
    if (type === Kind.Text) return { type, id }
    const key = [custom_id, label].find((name) => unused.delete(name))
    const entry = key === undefined ? undefined : entries[key]
    if (type !== Kind.TextInput) {
      const preset =
        item.options?.filter((option) => option.default).map(({ value }) => value) ??
        item.default_values?.map((value) => value.id)
      return { type, id, custom_id, values: values.select(item, [entry ?? preset ?? []].flat()) }
    }
    const value = String(entry ?? item.value ?? '')
    if (!value && item.required !== false) refuse(`"${label}" is required.`)
    if (value)
      checkRange(`The length of "${label}"`, lengthOf(value), item.min_length, item.max_length ?? 4000)
    if (item.style === 1 && value.includes('\n')) refuse(`"${label}" takes one line.`)
    return { type, id, custom_id, value }
  }
  const components = opener.modal.components.map((item) => fill(item))
  if (unused.size > 0) refuse(`The modal has no field "${[...unused].join('", "')}".`)
  return {
    ...place,
    type: 5,
    source: world.messages.get(opener.sourceId ?? ''),
    metadata: { triggering_interaction_metadata: opener.metadata },
    data: { custom_id: opener.modal.custom_id, components, ...values.resolved },
  }
}
