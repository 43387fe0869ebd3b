import { type Component, flatten, Kind, type Modal, mediaOf, SELECTS } from '../components.ts'
import type { Field } from './form.ts'
import { LIMITS } from './rules.ts'

const IN_CONTAINER = [Kind.Row, Kind.Section, Kind.Text, Kind.Gallery, Kind.File, Kind.Separator]
const IN_LABEL = [
  Kind.TextInput,
  ...SELECTS,
  Kind.FileUpload,
  Kind.RadioGroup,
  Kind.CheckboxGroup,
  Kind.Checkbox,
]
const LINK_STYLE = 5
const PREMIUM_STYLE = 6

function checkButton(button: Field): void {
  const style = button.at('style').required().integer(1, 6)
  const link = style === LINK_STYLE
  if (style === PREMIUM_STYLE) {
    button.at('sku_id').required().snowflake()
    for (const key of ['custom_id', 'label', 'url', 'emoji'])
      if (button.at(key).present)
        button.at(key).fail('COMPONENT_FIELD_NOT_ALLOWED', 'A premium button cannot have this field')
    return
  }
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

/** Checks how many values an input takes, and returns the most. */
function checkCount(input: Field, limit: number, inModal: boolean, fallback = 1): number {
  const max = input.at('max_values').integer(1, limit) ?? fallback
  const min = input.at('min_values').integer(0, max)
  if (inModal && min === 0 && input.at('required').boolean() !== false)
    input
      .at('min_values')
      .fail('COMPONENT_REQUIRED_MIN_VALUES', 'Must be at least 1 unless required is false')
  return max
}

function checkSelect(select: Field, kind: number, inModal: boolean): void {
  select.at('placeholder').text(150)
  const max = checkCount(select, 25, inModal)
  if (select.at('disabled').boolean() && inModal)
    select.at('disabled').fail('COMPONENT_DISABLED_IN_MODAL', 'A modal cannot have a disabled component')
  if (kind === Kind.StringSelect) checkOptions(select.at('options'), 25, max, max)
  for (const preset of select.at('default_values').list(max)) {
    preset.at('id').required().snowflake()
    preset.at('type').required().oneOf(['user', 'role', 'channel'])
  }
}

function checkOptions(list: Field, most: number, least: number, chosen: number): void {
  const values = new Set<string>()
  const options = list.required().list(most, least)
  if (options.filter((option) => option.at('default').boolean()).length > chosen)
    list.fail('COMPONENT_TOO_MANY_DEFAULT_VALUES', 'More options are defaults than can be chosen')
  for (const option of options) {
    option.at('label').required().text(100, 1)
    option.at('description').text(100)
    const value = option.at('value').required().text(100, 1)
    if (values.has(value))
      option.fail('SELECT_COMPONENT_OPTION_VALUE_DUPLICATED', 'The specified option value is already used')
    values.add(value)
  }
}

function checkMedia(holder: Field, key = 'media'): void {
  const schemes = key === 'file' ? ['attachment:'] : ['http:', 'https:', 'attachment:']
  holder.at(key).required().at('url').required().url(2048, schemes)
  holder.at('description').text(1024)
  holder.at('spoiler').boolean()
}

function checkTextInput(input: Field): void {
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
  component.at('id').integer(0, 2 ** 31 - 1)
  if (IN_LABEL.includes(kind)) component.at('custom_id').required().text(100, 1)
  if (kind === Kind.Row) checkRow(component, inModal)
  else if (kind === Kind.Button) checkButton(component)
  else if (kind === Kind.TextInput) checkTextInput(component)
  else if (SELECTS.includes(kind)) checkSelect(component, kind, inModal)
  else if (kind === Kind.FileUpload) checkCount(component, 10, true)
  else if (kind === Kind.RadioGroup) checkOptions(component.at('options'), 10, 2, 1)
  else if (kind === Kind.CheckboxGroup) {
    const max = checkCount(component, 10, true, component.at('options').required().list(10, 1).length)
    checkOptions(component.at('options'), 10, max, max)
  } else if (kind === Kind.Checkbox) component.at('default').boolean()
  else if (kind === Kind.Thumbnail) checkMedia(component)
  else if (kind === Kind.File) checkMedia(component, 'file')
  else if (kind === Kind.Gallery)
    for (const item of component.at('items').required().list(10, 1)) checkMedia(item)
  else if (kind === Kind.Separator) component.at('spacing').oneOf([1, 2])
  else if (kind === Kind.Text) component.at('content').required().text(4000, 1)
  else if (kind === Kind.Container) {
    component.at('accent_color').integer(0, 0xffffff)
    for (const child of component.at('components').required().list(LIMITS.componentsPerMessage, 1))
      check(child, IN_CONTAINER)
  } else if (kind === Kind.Section) {
    for (const child of component.at('components').required().list(3, 1)) check(child, [Kind.Text])
    check(component.at('accessory').required(), [Kind.Button, Kind.Thumbnail])
  } else if (kind === Kind.Label) {
    component.at('label').required().text(45, 1)
    component.at('description').text(100)
    check(component.at('component').required(), IN_LABEL, true)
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
  const given = all.flatMap((item) => item.id || [])
  const taken = new Set(given)
  if (taken.size < given.length) list.fail('COMPONENT_ID_DUPLICATED', 'Component id cannot be duplicated')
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

/** Refuses an `attachment://` address in a component that names none of the message's files. */
export function checkReferences(list: Field, components: readonly object[], filenames: string[]): void {
  for (const { url } of flatten(components).flatMap(mediaOf)) {
    if (url.startsWith('attachment://') && !filenames.includes(url.slice('attachment://'.length)))
      list.fail(
        'UNFURLED_MEDIA_ITEM_REFERENCED_ATTACHMENT_NOT_FOUND',
        `The referenced attachment ("${url}") was not found.`,
      )
  }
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
