import { type Component, flatten, Kind, type Modal, SELECTS } from '../components.ts'
import type { Field } from './form.ts'
import { LIMITS } from './rules.ts'

const IN_CONTAINER = [Kind.Row, Kind.Section, Kind.Text, Kind.Gallery, Kind.File, Kind.Separator]
const LINK_STYLE = 5

function checkButton(button: Field): void {
  const link = button.at('style').required().integer(1, 5) === LINK_STYLE
  if (!button.at('label').text(80) && !button.at('emoji').present)
    button.at('label').fail('BASE_TYPE_REQUIRED', 'This field is required')
  if (button.at('url').present && button.at('custom_id').present) {
    button.fail(
      'BUTTON_COMPONENT_CUSTOM_ID_URL_MUTUALLY_EXCLUSIVE',
      'A custom id and url cannot both be specified',
    )
  }
  if (link) button.at('url').required().url(512, ['http:', 'https:', 'discord:'])
  else button.at('custom_id').required().text(100, 1)
}

function checkSelect(select: Field, kind: number): void {
  select.at('custom_id').required().text(100, 1)
  select.at('placeholder').text(150)
  const max = select.at('max_values').integer(1, 25) ?? 1
  select.at('min_values').integer(0, max)
  if (kind !== Kind.StringSelect) return
  const values = new Set<string>()
  for (const option of select.at('options').required().list(25, max)) {
    option.at('label').required().text(100, 1)
    option.at('description').text(100)
    const value = option.at('value').required().text(100, 1)
    if (values.has(value))
      option.fail('SELECT_COMPONENT_OPTION_VALUE_DUPLICATED', 'The specified option value is already used')
    values.add(value)
  }
}

function checkTextInput(input: Field): void {
  input.at('custom_id').required().text(100, 1)
  input.at('style').required().oneOf([1, 2])
  input.at('placeholder').text(100)
  const max = input.at('max_length').integer(1, 4000) ?? 4000
  input.at('min_length').integer(0, max)
  input.at('value').text(max)
}

function checkRow(row: Field, inModal: boolean): void {
  const children = row.at('components').required().list(5, 1)
  const kinds = children.map((child) => check(child, inModal ? [Kind.TextInput] : [Kind.Button, ...SELECTS]))
  if (kinds.length > 1 && kinds.some((kind) => kind !== Kind.Button)) {
    row.fail('COMPONENT_LAYOUT_WIDTH_EXCEEDED', 'The specified component exceeds the maximum width')
  }
  if (inModal) children[0]?.at('label').required().text(45, 1)
}

function check(component: Field, allowed: readonly number[], inModal = false): number {
  const kind = component.at('type').required().oneOf(allowed) as number
  if (kind === Kind.Row) checkRow(component, inModal)
  else if (kind === Kind.Button) checkButton(component)
  else if (kind === Kind.TextInput) checkTextInput(component)
  else if (SELECTS.includes(kind)) checkSelect(component, kind)
  else if (kind === Kind.Text) component.at('content').required().text(4000, 1)
  else if (kind === Kind.Container) {
    for (const child of component.at('components').required().list(LIMITS.componentsPerMessage, 1))
      check(child, IN_CONTAINER)
  } else if (kind === Kind.Section) {
    for (const child of component.at('components').required().list(3, 1)) check(child, [Kind.Text])
    check(component.at('accessory').required(), [Kind.Button, Kind.Thumbnail])
  } else if (kind === Kind.Label) {
    component.at('label').required().text(45, 1)
    component.at('description').text(100)
    check(component.at('component').required(), [Kind.TextInput, ...SELECTS])
  }
  return kind
}

/** Checks what concerns the whole tree, and fills in what Discord fills in. */
function complete(list: Field): Component[] {
  const tree: Component[] = JSON.parse(JSON.stringify(list.value ?? []), (_, value) => value ?? undefined)
  const all = flatten(tree)
  if (all.length > LIMITS.componentsPerMessage)
    list.fail('COMPONENT_MAX_TOTAL_COMPONENTS_EXCEEDED', 'Total number of components cannot exceed 40')
  const customIds = all.flatMap((item) => item.custom_id ?? [])
  if (new Set(customIds).size < customIds.length)
    list.fail('COMPONENT_CUSTOM_ID_DUPLICATED', 'Component custom id cannot be duplicated')
  const taken = new Set(all.map((item) => item.id))
  let next = 1
  for (const item of all) {
    while (taken.has(next)) next++
    item.id ||= next++
    if (SELECTS.includes(item.type)) Object.assign(item, { min_values: 1, max_values: 1, ...item })
    if (item.type === Kind.Container) Object.assign(item, { accent_color: null, spoiler: false, ...item })
    if (item.type === Kind.Separator) Object.assign(item, { spacing: 1, divider: true, ...item })
  }
  return tree
}

export function readComponents(list: Field, v2: boolean): Component[] {
  for (const component of list.list(v2 ? LIMITS.componentsPerMessage : 5)) {
    check(component, v2 ? [...IN_CONTAINER, Kind.Container] : [Kind.Row])
  }
  return complete(list)
}

export function readModal(data: Field): Modal {
  const list = data.at('components').required()
  for (const component of list.list(5, 1)) check(component, [Kind.Row, Kind.Label, Kind.Text], true)
  return {
    custom_id: data.at('custom_id').required().text(100, 1),
    title: data.at('title').required().text(45, 1),
    components: complete(list),
  }
}
