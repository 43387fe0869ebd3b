import type { VNode } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import type { CommandOption } from '../../../simulator/interactions/command-line.ts'
import type { Reading, Suggestion } from './draft.ts'
import type { Offer } from './use-suggestions.ts'

export const LIST_ID = 'suggestions'
export const itemId = (index: number): string => `suggestion-${index}`

/** Leaves the focus in the message box. */
const keepFocus = (event: Event): void => event.preventDefault()

export function Picker({
  offer,
  active,
  onPick,
}: {
  offer: Offer
  active: number
  onPick(item: Suggestion): void
}): VNode {
  useLayoutEffect(() => {
    document.getElementById(itemId(active))?.scrollIntoView({ block: 'nearest' })
  }, [active])
  return (
    <div class="picker">
      <h2>
        {offer.title}
        <span>
          <kbd>↑</kbd> <kbd>↓</kbd> move <kbd>Tab</kbd> choose <kbd>Esc</kbd> close
        </span>
      </h2>
      {offer.note && <p role="status">{offer.note}</p>}
      <div
        id={LIST_ID}
        role="listbox"
        aria-label={offer.title}
        aria-busy={offer.stale}
        tabIndex={-1}
        onMouseDown={keepFocus}
      >
        {offer.items.map((item, index) => (
          <button
            key={index}
            id={itemId(index)}
            type="button"
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onClick={() => onPick(item)}
          >
            <span class="label">{item.label}</span>
            {item.options?.map(({ name, required }) => (
              <span key={name} class={required ? 'chip' : 'chip optional'}>
                {name}
              </span>
            ))}
            {item.description && <small>{item.description}</small>}
          </button>
        ))}
      </div>
    </div>
  )
}

/** Describes the option at the caret, and offers those not yet given. */
export function OptionBar({
  reading,
  onAdd,
}: {
  reading: Reading
  onAdd(option: CommandOption): void
}): VNode | null {
  const { target, current, unused } = reading
  if (!target) return null
  return (
    <div class="option-bar">
      <b>{current?.option.name ?? `/${target.path.join(' ')}`}</b>
      <span class="about">{(current?.option ?? target).description}</span>
      {unused.map((option) => (
        <button
          key={option.name}
          type="button"
          class={option.required ? 'chip' : 'chip optional'}
          title={option.description}
          onMouseDown={keepFocus}
          onClick={() => onAdd(option)}
        >
          + {option.name}
        </button>
      ))}
    </div>
  )
}
