// Size checks shared by messages and modals. A refusal names the field and never quotes its text.
import { DiscordError } from './errors.ts'
import { DISCORD_LIMITS as MAX } from './limits.ts'

/** The fields of any component that have a limit. */
export interface AnyComponent {
  type: number
  custom_id?: string
  label?: string
  url?: string
  content?: string
  value?: string
  placeholder?: string
  description?: string | null
  disabled?: boolean
  required?: boolean
  min_values?: number
  items?: readonly object[]
  options?: readonly { label: string; value: string; description?: string }[]
  components?: readonly AnyComponent[]
  component?: AnyComponent
  accessory?: AnyComponent
}

export const COMPONENT = {
  ...{ row: 1, button: 2, select: 3, textInput: 4, section: 9, textDisplay: 10, gallery: 12 },
  ...{ label: 18, fileUpload: 19, radioGroup: 21, checkboxGroup: 22, checkbox: 23 },
} as const

/** Buttons, selects and a form's inputs, none of which may stand alone. */
const CONTROLS: readonly number[] = [2, 3, 4, 5, 6, 7, 8, 19, 21, 22, 23]

/** The fewest and the most options that each kind takes. */
const OPTIONS: Record<number, [number, number] | undefined> = {
  [COMPONENT.select]: [1, MAX.selectOptions],
  [COMPONENT.radioGroup]: [2, MAX.groupOptions],
  [COMPONENT.checkboxGroup]: [1, MAX.groupOptions],
}

export function refuse(field: string, problem: string): never {
  throw new DiscordError('invalid', `Discord would reject this: ${field} ${problem}.`)
}

/** Returns the length as Discord counts it, in code points. */
export function checkText(field: string, text: unknown, max: number, required = false): number {
  if (text !== undefined && text !== null && typeof text !== 'string') refuse(field, 'must be a string')
  if (required && !text) refuse(field, 'must not be empty')
  if (!text) return 0
  const length = text.length - (text.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0)
  if (length > max) refuse(field, `has ${length} characters, and the limit is ${max}`)
  return length
}

export function checkList<T>(
  field: string,
  list: readonly T[] | null | undefined,
  max: number,
  min = 0,
): readonly T[] {
  const items = list ?? []
  if (!Array.isArray(items)) refuse(field, 'must be an array')
  if (items.length > max) refuse(field, `has ${items.length} entries, and the limit is ${max}`)
  if (items.length < min) refuse(field, min > 1 ? `needs at least ${min} entries` : 'must not be empty')
  const hole = items.findIndex((item) => item === undefined || item === null)
  if (hole >= 0) refuse(`${field}[${hole}]`, 'is missing')
  return items
}

function checkComponent(path: string, component: AnyComponent): void {
  const { type, label, placeholder, options } = component
  if (component.custom_id !== undefined)
    checkText(`${path}.custom_id`, component.custom_id, MAX.customIdChars, true)
  const placeholderChars =
    type === COMPONENT.textInput ? MAX.inputPlaceholderChars : MAX.selectPlaceholderChars
  checkText(`${path}.placeholder`, placeholder, placeholderChars)
  checkText(`${path}.label`, label, type === COMPONENT.button ? MAX.buttonLabelChars : MAX.inputLabelChars)
  if (type === COMPONENT.button) checkText(`${path}.url`, component.url, MAX.buttonUrlChars)
  if (type === COMPONENT.textInput) checkText(`${path}.value`, component.value, MAX.inputChars)
  if (type === COMPONENT.textDisplay)
    checkText(`${path}.content`, component.content, MAX.textDisplayChars, true)
  if (type === COMPONENT.row) {
    const children = checkList(`${path}.components`, component.components, MAX.buttonsPerRow, 1)
    if (children.some((child) => child.type !== COMPONENT.button))
      checkList(`${path}.components`, children, 1)
  }
  if (type === COMPONENT.section) checkList(`${path}.components`, component.components, MAX.sectionTexts, 1)
  if (type === COMPONENT.gallery) checkList(`${path}.items`, component.items, MAX.galleryItems, 1)
  if (type === COMPONENT.label)
    checkText(`${path}.description`, component.description, MAX.inputDescriptionChars)
  const range = OPTIONS[type]
  if (range) {
    checkList(`${path}.options`, options, range[1], range[0]).forEach((option, index) => {
      for (const key of ['label', 'value', 'description'] as const) {
        checkText(
          `${path}.options[${index}].${key}`,
          option[key],
          MAX.selectOptionChars,
          key !== 'description',
        )
      }
    })
  }
}

function checkInModal(path: string, { disabled, required, min_values: least }: AnyComponent): void {
  if (disabled) refuse(`${path}.disabled`, 'is not allowed in a modal')
  if (least === 0 && required !== false) refuse(`${path}.min_values`, 'may be 0 only with required: false')
}

/** Checks a tree of components, and returns how many it holds. */
export function checkComponents(components: readonly AnyComponent[], place: 'message' | 'modal'): number {
  const loose = components.findIndex(({ type }) => CONTROLS.includes(type))
  if (loose >= 0) refuse(`components[${loose}]`, `must be inside a ${place === 'modal' ? 'label' : 'row'}`)
  const pending = components.map((component, index) => ({ path: `components[${index}]`, component }))
  const ids = new Set<string>()
  for (const { path, component } of pending) {
    checkComponent(path, component)
    if (place === 'modal') checkInModal(path, component)
    if (component.custom_id !== undefined) {
      if (ids.has(component.custom_id)) refuse(`${path}.custom_id`, 'is used twice')
      ids.add(component.custom_id)
    }
    const children = checkList(`${path}.components`, component.components, MAX.layoutComponents)
    for (const [index, child] of children.entries()) {
      pending.push({ path: `${path}.components[${index}]`, component: child })
    }
    for (const key of ['component', 'accessory'] as const) {
      if (component[key]) pending.push({ path: `${path}.${key}`, component: component[key] })
    }
  }
  return pending.length
}
