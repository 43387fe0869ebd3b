import type { ComponentChildren, VNode } from 'preact'
import { useId, useRef, useState } from 'preact/hooks'

interface MenuProps {
  class: string
  label: string
  face: ComponentChildren
  disabled?: boolean
  /** The items, which are buttons. */
  children(close: () => void): ComponentChildren
}

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }

/** A button that opens a list. The browser's popover gives it Escape, outside clicks and the return of focus. */
export function Menu({ label, face, children, ...rest }: MenuProps): VNode {
  const id = useId()
  const list = useRef<HTMLDivElement>(null)
  const [open, setOpen] = useState(false)
  const step = (by: number): void => {
    const items = [...(list.current?.querySelectorAll<HTMLElement>('button:enabled') ?? [])]
    items.at((items.indexOf(document.activeElement as HTMLElement) + by) % items.length)?.focus()
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const by = STEPS[event.key]
    if (!by) return
    event.preventDefault()
    step(by)
  }
  return (
    <>
      <button {...rest} type="button" aria-label={label} aria-haspopup="menu" popovertarget={id}>
        {face}
      </button>
      <div
        id={id}
        ref={list}
        class={`menu for-${rest.class}`}
        role="menu"
        aria-label={label}
        popover="auto"
        onBeforeToggle={(event) => setOpen(event.newState === 'open')}
        onToggle={(event) => event.newState === 'open' && step(1)}
        onKeyDown={onKeyDown}
      >
        {open && children(() => list.current?.hidePopover())}
      </div>
    </>
  )
}
