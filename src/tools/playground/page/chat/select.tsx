import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Component, Kind } from '../../../simulator/components.ts'
import { OptionType } from '../../../simulator/interactions/command-line.ts'
import { usePage } from '../context.ts'
import { entities } from '../entities.ts'
import { Menu } from './menu.tsx'

const ENTITY_TYPES: Record<number, number> = {
  [Kind.UserSelect]: OptionType.User,
  [Kind.RoleSelect]: OptionType.Role,
  [Kind.MentionableSelect]: OptionType.Mentionable,
  [Kind.ChannelSelect]: OptionType.Channel,
}

export const presetOf = ({ options, default_values = [] }: Component): string[] =>
  options?.filter((option) => option.default).map(({ value }) => value) ?? default_values.map(({ id }) => id)

interface SelectProps {
  select: Component
  label?: string
  onChoose(values: string[]): void
}

export function Select({ select, label, onChoose }: SelectProps): VNode {
  const { view } = usePage()
  const { min_values: min = 1, max_values: max = 1, placeholder = 'Make a selection' } = select
  const [chosen, setChosen] = useState(() => presetOf(select))
  const options: NonNullable<Component['options']> =
    select.options ?? entities(view, ENTITY_TYPES[select.type], select.channel_types)
  const names = options.filter(({ value }) => chosen.includes(value)).map((option) => option.label)
  const single = min === 1 && max === 1
  const face = names.length > 0 ? <span>{names.join(', ')}</span> : <span class="dim">{placeholder}</span>
  return (
    <Menu class="select" label={label ?? placeholder} face={face} disabled={select.disabled}>
      {(close) => {
        const finish = (values: string[]): void => {
          setChosen(values)
          close()
          onChoose(values)
        }
        const toggle = (value: string): void =>
          setChosen(
            chosen.includes(value)
              ? chosen.filter((other) => other !== value)
              : [...chosen, value].slice(-max),
          )
        return (
          <>
            {options.map(({ value, label, description }) => (
              <button
                key={value}
                type="button"
                role="menuitemcheckbox"
                aria-checked={chosen.includes(value)}
                onClick={() => (single ? finish([value]) : toggle(value))}
              >
                {label}
                {description && <small>{description}</small>}
              </button>
            ))}
            {!single && (
              <button
                type="button"
                role="menuitem"
                class="done"
                disabled={chosen.length < min}
                onClick={() => finish(chosen)}
              >
                {chosen.length < min ? `Choose at least ${min}` : 'Done'}
              </button>
            )}
          </>
        )
      }}
    </Menu>
  )
}
