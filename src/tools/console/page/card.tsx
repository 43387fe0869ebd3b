import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { Asked } from './server.ts'

export function Answer<T>({
  asked: { value, error },
  children,
}: {
  asked: Asked<T>
  children: (value: T) => ComponentChildren
}): VNode {
  if (error)
    return (
      <p class="problem" role="alert">
        {error}
      </p>
    )
  return <>{value === undefined ? <p class="dim">Loading…</p> : children(value)}</>
}

export function Card({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  )
}

/** A modal dialog, which keeps the keyboard's focus inside and gives it back on closing. */
export function Dialog({
  title,
  side,
  onClose,
  children,
}: {
  title: string
  side?: boolean
  onClose(): void
  children: ComponentChildren
}): VNode {
  const element = useRef<HTMLDialogElement>(null)
  useEffect(() => element.current?.showModal(), [])
  return (
    <dialog ref={element} class={side ? 'side' : undefined} aria-label={title} onClose={onClose}>
      <form method="dialog">
        <h2>{title}</h2>
        <button type="submit" class="quiet">
          Close
        </button>
      </form>
      {children}
    </dialog>
  )
}

/** The cursor of the page on show, and the buttons that turn it. */
export function usePages(): { cursor: string; buttons(next: string | null): VNode } {
  const [cursors, setCursors] = useState<string[]>([])
  return {
    cursor: cursors.at(-1) ?? '',
    buttons: (next) => (
      <nav class="pages" aria-label="Pages" hidden={cursors.length === 0 && !next}>
        <button
          type="button"
          class="quiet"
          disabled={cursors.length === 0}
          onClick={() => setCursors(cursors.slice(0, -1))}
        >
          Previous
        </button>
        <span class="dim">Page {cursors.length + 1}</span>
        <button
          type="button"
          class="quiet"
          disabled={!next}
          onClick={() => next && setCursors([...cursors, next])}
        >
          Next
        </button>
      </nav>
    ),
  }
}
