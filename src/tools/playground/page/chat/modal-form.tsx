import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type Component, Kind } from '../../../simulator/components.ts'
import type { Outcome } from '../../protocol.ts'
import { Avatar } from '../avatar.tsx'
import { usePage } from '../context.ts'
import { post } from '../server.ts'
import { RichText } from './rich-text.tsx'
import { Select } from './select.tsx'

const PARAGRAPH = 2

interface Props {
  modal: NonNullable<Outcome['modal']>
  onClose(): void
}

export function ModalForm({ modal, onClose }: Props): VNode {
  const { view, seat } = usePage()
  const dialog = useRef<HTMLDialogElement>(null)
  const fields = useRef<Record<string, string | string[]>>({}).current
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({})
  useLayoutEffect(() => dialog.current?.showModal(), [])

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault()
    if (state.busy) return
    setState({ busy: true })
    const { error } = await post(seat, { type: 'submit', token: modal.token, fields })
    if (error) setState({ error })
    else dialog.current?.close()
  }

  const field = (item: Component, { label, description }: Component = item): VNode => {
    if (item.components) return <>{item.components.map((child) => field(child))}</>
    if (item.component) return field(item.component, item)
    if (item.type === Kind.Text) return <RichText text={item.content ?? ''} />
    const id = item.custom_id ?? ''
    const set = (value: string | string[]): void => {
      fields[id] = value
    }
    const typed = {
      id: `field-${id}`,
      defaultValue: item.value,
      placeholder: item.placeholder,
      required: item.required !== false,
      minLength: item.min_length,
      maxLength: item.max_length,
      onInput: (event: Event) => set((event.target as HTMLInputElement).value),
    }
    return (
      <div class={typed.required ? 'field required' : 'field'}>
        <label for={typed.id}>{label}</label>
        {description && <small>{description}</small>}
        {item.type !== Kind.TextInput ? (
          <Select select={item} label={label} onChoose={set} />
        ) : item.style === PARAGRAPH ? (
          <textarea {...typed} rows={4} />
        ) : (
          <input {...typed} type="text" autocomplete="off" />
        )}
      </div>
    )
  }

  return (
    <dialog ref={dialog} aria-label={modal.title} onClose={onClose}>
      <form onSubmit={submit}>
        <h2>
          <Avatar id={view.bot.id} size="small" />
          {modal.title}
        </h2>
        {modal.components.map((item) => field(item))}
        {state.error && (
          <p class="failure" role="alert">
            {state.error}
          </p>
        )}
        <footer>
          <button type="button" class="button secondary" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class="button primary" aria-busy={state.busy}>
            Submit
          </button>
        </footer>
      </form>
    </dialog>
  )
}
