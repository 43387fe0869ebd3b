import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type Component, Kind } from '../../../simulator/components.ts'
import type { FieldValue, Outcome } from '../../protocol.ts'
import { Avatar } from '../avatar.tsx'
import { usePage } from '../context.ts'
import { post } from '../server.ts'
import { ModalField } from './modal-field.tsx'
import { RichText } from './rich-text.tsx'

interface Props {
  modal: NonNullable<Outcome['modal']>
  onClose(): void
}

export function ModalForm({ modal, onClose }: Props): VNode {
  const { view, seat } = usePage()
  const dialog = useRef<HTMLDialogElement>(null)
  const fields = useRef<Record<string, FieldValue>>({}).current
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
    const set = (value: FieldValue): void => {
      fields[item.custom_id ?? ''] = value
    }
    return <ModalField item={item} label={label} description={description} onChange={set} />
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
