import type {
  APIActionRowComponent,
  APIButtonComponentWithCustomId,
  APIButtonComponentWithURL,
  APIComponentInMessageActionRow,
  APILabelComponent,
  APISelectMenuOption,
  APIStringSelectComponent,
} from 'discord-api-types/v10'

const BUTTON_STYLES = { primary: 1, secondary: 2, success: 3, danger: 4 } as const

/** A row of up to five buttons, or of one select. */
export function row(
  ...components: APIComponentInMessageActionRow[]
): APIActionRowComponent<APIComponentInMessageActionRow> {
  return { type: 1, components }
}

/** A button that sends `customId` to the bot. */
export function button(
  customId: string,
  label: string,
  { style = 'secondary', disabled }: { style?: keyof typeof BUTTON_STYLES; disabled?: boolean } = {},
): APIButtonComponentWithCustomId {
  return { type: 2, custom_id: customId, label, style: BUTTON_STYLES[style], disabled }
}

/** A button that opens a link. */
export function linkButton(url: string, label: string): APIButtonComponentWithURL {
  return { type: 2, style: 5, url, label }
}

/** A menu of up to 25 options. A string is both label and value. */
export function select(
  customId: string,
  options: readonly (string | APISelectMenuOption)[],
  { placeholder, min, max }: { placeholder?: string; min?: number; max?: number } = {},
): APIStringSelectComponent {
  return {
    type: 3,
    custom_id: customId,
    options: options.map((option) =>
      typeof option === 'string' ? { label: option, value: option } : option,
    ),
    placeholder,
    min_values: min,
    max_values: max,
  }
}

/** A labelled text field, to go straight into a modal's `components`. */
export function textInput(
  customId: string,
  label: string,
  options: {
    multiline?: boolean
    required?: boolean
    value?: string
    placeholder?: string
    minLength?: number
    maxLength?: number
  } = {},
): APILabelComponent {
  const { multiline, required, value, placeholder, minLength, maxLength } = options
  return {
    type: 18,
    label,
    component: {
      type: 4,
      custom_id: customId,
      style: multiline ? 2 : 1,
      required,
      value: value || undefined,
      placeholder,
      min_length: minLength,
      max_length: maxLength,
    },
  }
}
