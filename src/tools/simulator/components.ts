// Shared with the playground's browser code, so it imports nothing.

/** Any message or modal component, as loosely as the wire has it. */
export interface Component {
  type: number
  id?: number
  custom_id?: string
  label?: string
  description?: string
  content?: string
  style?: number
  url?: string
  emoji?: { name?: string; id?: string }
  disabled?: boolean
  placeholder?: string
  required?: boolean
  value?: string
  min_length?: number
  max_length?: number
  min_values?: number
  max_values?: number
  channel_types?: number[]
  options?: { label: string; value: string; description?: string; default?: boolean }[]
  default_values?: { id: string; type: string }[]
  accent_color?: number | null
  spoiler?: boolean
  /** Whether a checkbox starts ticked. */
  default?: boolean
  divider?: boolean
  spacing?: number
  media?: { url: string }
  file?: { url: string }
  items?: { media: { url: string }; description?: string; spoiler?: boolean }[]
  components?: Component[]
  component?: Component
  accessory?: Component
}

/** A form that the bot asks a person to fill in. */
export interface Modal {
  custom_id: string
  title: string
  components: Component[]
}

export const Kind = {
  Row: 1,
  Button: 2,
  StringSelect: 3,
  TextInput: 4,
  UserSelect: 5,
  RoleSelect: 6,
  MentionableSelect: 7,
  ChannelSelect: 8,
  Section: 9,
  Text: 10,
  Thumbnail: 11,
  Gallery: 12,
  File: 13,
  Separator: 14,
  Container: 17,
  Label: 18,
  FileUpload: 19,
  RadioGroup: 21,
  CheckboxGroup: 22,
  Checkbox: 23,
} as const

export const SELECTS: readonly number[] = [
  Kind.StringSelect,
  Kind.UserSelect,
  Kind.RoleSelect,
  Kind.MentionableSelect,
  Kind.ChannelSelect,
]

/** Every component in a tree, parents first. */
export function flatten(components: readonly object[] | undefined): Component[] {
  return ((components ?? []) as Component[]).flatMap((item) => [
    item,
    ...flatten(
      [...(item.components ?? []), item.component, item.accessory].filter(
        (child) => child !== undefined && child !== null,
      ),
    ),
  ])
}

/** The pictures and files that a component shows. */
export const mediaOf = (item: Component): { url: string }[] =>
  [item.media, item.file, ...(item.items ?? []).map(({ media }) => media)].filter(
    (media) => media !== undefined,
  )
