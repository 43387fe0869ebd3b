import type { VNode } from 'preact'
import { useId, useState } from 'preact/hooks'
import { type Component, Kind } from '../../../simulator/components.ts'
import type { FieldValue } from '../../protocol.ts'
import { stage } from '../server.ts'
import { presetOf, Select } from './select.tsx'

const PARAGRAPH = 2

interface Props {
  item: Component
  label?: string
  description?: string
  onChange(value: FieldValue): void
}

const inputOf = (event: Event): HTMLInputElement => event.target as HTMLInputElement

/** A radio group or a checkbox group. */
function Choices({ item, onChange }: Props): VNode {
  const [chosen, setChosen] = useState(() => presetOf(item))
  const name = useId()
  const radio = item.type === Kind.RadioGroup
  const full = !radio && chosen.length >= (item.max_values ?? Number.POSITIVE_INFINITY)
  const choose = (next: string[]): void => {
    setChosen(next)
    onChange(next)
  }
  const toggle = (value: string): void =>
    choose(
      radio
        ? [value]
        : chosen.includes(value)
          ? chosen.filter((other) => other !== value)
          : [...chosen, value],
    )
  return (
    <>
      {item.options?.map(({ value, label, description }) => (
        <label key={value} class="choice">
          <input
            type={(radio ? 'radio' : 'checkbox') as 'radio'}
            name={name}
            checked={chosen.includes(value)}
            disabled={full && !chosen.includes(value)}
            onChange={() => toggle(value)}
          />
          {label}
          {description && <small>{description}</small>}
        </label>
      ))}
      {radio && item.required === false && chosen.length > 0 && (
        <button type="button" class="link" onClick={() => choose([])}>
          <small>Clear the choice</small>
        </button>
      )}
    </>
  )
}

/** The browser holds the form back while a file is on its way, or was refused. */
async function upload(input: HTMLInputElement, onChange: Props['onChange']): Promise<void> {
  input.setCustomValidity('The file is still being sent.')
  const { staged, error = '' } = await stage([...(input.files ?? [])])
  onChange(staged)
  input.setCustomValidity(error)
  if (error) input.reportValidity()
}

/** One input of a modal, with its label. */
export function ModalField(props: Props): VNode {
  const { item, label, description, onChange } = props
  const id = useId()
  const required = item.required !== false
  const note = description && <small>{description}</small>
  const style = required ? 'field required' : 'field'
  if (item.type === Kind.Checkbox)
    return (
      <div class="field">
        <label class="choice">
          <input
            type="checkbox"
            defaultChecked={item.default}
            onChange={(event) => onChange(inputOf(event).checked)}
          />
          {label}
          {note}
        </label>
      </div>
    )
  if (item.type === Kind.RadioGroup || item.type === Kind.CheckboxGroup)
    return (
      <fieldset class={style}>
        <legend>{label}</legend>
        {note}
        <Choices {...props} />
      </fieldset>
    )
  const typed = {
    id,
    required,
    defaultValue: item.value,
    placeholder: item.placeholder,
    minLength: item.min_length,
    maxLength: item.max_length,
    onInput: (event: Event) => onChange(inputOf(event).value),
  }
  return (
    <div class={style}>
      <label for={id}>{label}</label>
      {note}
      {item.type === Kind.FileUpload ? (
        <input
          id={id}
          type="file"
          required={required}
          multiple={(item.max_values ?? 1) > 1}
          onChange={(event) => upload(inputOf(event), onChange)}
        />
      ) : item.type !== Kind.TextInput ? (
        <Select select={item} label={label} onChoose={onChange} />
      ) : item.style === PARAGRAPH ? (
        <textarea {...typed} rows={4} />
      ) : (
        <input {...typed} type="text" autocomplete="off" />
      )}
    </div>
  )
}
