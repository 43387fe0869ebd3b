import { type Component, Kind } from '../components.ts'
import { refuse } from '../errors.ts'
import { lengthOf } from '../rules/form.ts'
import type { FileInput } from '../rules/uploads.ts'
import type { InteractionState } from '../world/state.ts'
import type { World } from '../world/world.ts'
import type { Outgoing, Place } from './delivery.ts'
import { checkRange, Values } from './values.ts'

/**
 * What a person enters in a modal's field: text, one choice or several (by value, label or name), true or false for a
 * checkbox, or files.
 */
export type ModalEntry = string | string[] | boolean | FileInput | FileInput[]

function typed(item: Component, label: string, entry: ModalEntry | undefined): string {
  const value = String(entry ?? item.value ?? '')
  if (!value && item.required !== false) refuse(`"${label}" is required.`)
  if (value) checkRange(`The length of "${label}"`, lengthOf(value), item.min_length, item.max_length ?? 4000)
  if (item.style === 1 && value.includes('\n')) refuse(`"${label}" takes one line.`)
  return value
}

function answer(values: Values, item: Component, label: string, entry: ModalEntry | undefined): object {
  if (item.type === Kind.Checkbox) {
    const value = entry ?? item.default ?? false
    return typeof value === 'boolean' ? { value } : refuse(`"${label}" takes true or false.`)
  }
  const preset =
    item.options?.filter((option) => option.default).map(({ value }) => value) ??
    item.default_values?.map((value) => value.id)
  const given = [entry ?? preset ?? []].flat()
  const files = given.filter((part) => typeof part === 'object')
  if (item.type !== Kind.FileUpload && files.length > 0) refuse(`"${label}" takes no file.`)
  if (item.type === Kind.TextInput) return { value: typed(item, label, entry) }
  if (given.length === 0 && item.required !== false) refuse(`"${label}" is required.`)
  if (item.type === Kind.FileUpload) {
    if (files.length < given.length) refuse(`"${label}" takes files, each as { name, content }.`)
    if (files.length > 0)
      checkRange(`The number of files in "${label}"`, files.length, item.min_values, item.max_values ?? 1)
    return { values: files.map((file) => values.file(file)) }
  }
  if (item.type !== Kind.RadioGroup) return { values: values.select(item, given.map(String)) }
  return { value: values.select({ ...item, max_values: 1 }, given.map(String))[0] ?? null }
}

/** Fills in the modal that answered `opener`. Fields are named by custom id or label; one left out keeps what it was shown with. */
export function submitModal(
  world: World,
  place: Place,
  opener: InteractionState | undefined,
  entries: Record<string, ModalEntry>,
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
    return {
      type,
      id,
      custom_id,
      ...answer(values, item, label, key === undefined ? undefined : entries[key]),
    }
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
