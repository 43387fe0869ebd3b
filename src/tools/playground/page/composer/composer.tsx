import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { OptionType } from '../../../simulator/interactions/command-line.ts'
import type { Staged } from '../../protocol.ts'
import { usePage } from '../context.ts'
import { stage } from '../server.ts'
import { AttachButton, StagedFiles } from './attach.tsx'
import { addOption, type Draft, draftOf, type Reading, read, submission, toRequired } from './draft.ts'
import { itemId, LIST_ID, OptionBar, Picker } from './picker.tsx'
import { useSuggestions } from './use-suggestions.ts'

/** The text again, with the options marked. It lies under the see-through text area, and gives it its height. */
function marked(text: string, { target, values }: Reading): ComponentChildren[] {
  let at = 0
  const parts = values.flatMap(({ option, start, end }) => {
    const from = text[start - 1] === ':' ? start - option.name.length - 1 : start
    const before = text.slice(at, from)
    at = end
    return [
      before,
      <mark key={option.name}>
        <span>{text.slice(from, start)}</span>
        {text.slice(start, end)}
      </mark>,
    ]
  })
  return [
    <span key="text" class={target ? 'command' : undefined}>
      {[...parts, text.slice(at)]}
    </span>,
    '\u200b',
  ]
}

export function Composer({ offered }: { offered?: { text: string } }): VNode {
  const { view, act, fail } = usePage()
  const box = useRef<HTMLTextAreaElement>(null)
  const lastSent = useRef<Draft | undefined>(undefined)
  const [draft, setDraft] = useState(draftOf(''))
  const [moved, setMoved] = useState<number>()
  const [dismissed, setDismissed] = useState(false)
  const [sending, setSending] = useState(0)
  const [files, setFiles] = useState<Staged[]>([])
  const reading = read(draft, view)
  const offer = useSuggestions(draft)
  const items = dismissed ? [] : offer.items
  const shown = !dismissed && (items.length > 0 || offer.note !== undefined)
  // Enter sends what was typed, not the bot's first guess at it, unless the person has moved into the list.
  const active = Math.min(moved ?? (offer.open && reading.current?.text ? -1 : 0), items.length - 1)

  const change = (next: Draft): void => {
    setDraft(next)
    setMoved(undefined)
    setDismissed(false)
  }
  const replace = (next: Draft): void => {
    change(next)
    if (!box.current) return
    box.current.value = next.text
    box.current.focus()
    box.current.setSelectionRange(next.caret, next.caret)
  }
  useLayoutEffect(() => replace(draftOf(offered?.text ?? '')), [offered])

  // As in Discord, typing anywhere on the page goes to the box.
  useEffect(() => {
    const redirect = ({ key, target, ctrlKey, metaKey, altKey }: KeyboardEvent): void => {
      const typing = /^\S$/u.test(key) && !ctrlKey && !metaKey && !altKey
      if (typing && !(target as Element).closest('dialog, [role=menu]')) box.current?.focus()
    }
    document.addEventListener('keydown', redirect)
    return () => document.removeEventListener('keydown', redirect)
  }, [])

  const send = async (): Promise<void> => {
    const incomplete = toRequired(draft, view)
    if (incomplete) return replace(incomplete)
    if (!draft.text.trim() && files.length === 0) return
    lastSent.current = draft
    replace(draftOf(''))
    setSending((count) => count + 1)
    const action = submission(draft, view)
    const sent = await act(files.length > 0 ? Object.assign(action, { files }) : action)
    if (sent) setFiles((held) => held.filter((file) => !files.includes(file)))
    setSending((count) => count - 1)
    if (!sent && !box.current?.value) replace(draft)
  }

  // In a command, a new file also fills the attachment option that is waiting for one.
  const attach = async (chosen: File[]): Promise<void> => {
    const { staged, error } = await stage(chosen)
    fail(error)
    setFiles((held) => [...held, ...staged])
    const name = staged[0]?.name
    const empty = reading.values.find(({ option, text }) => option.type === OptionType.Attachment && !text)
    const unused = reading.unused.find(({ type }) => type === OptionType.Attachment)
    const { text, picked } = !empty && unused ? addOption(draft, unused) : draft
    const at = empty?.start ?? text.length
    if (name && (empty || unused)) replace({ ...draftOf(text.slice(0, at) + name + text.slice(at)), picked })
    else box.current?.focus()
  }

  const actionFor = (key: string): (() => unknown) | undefined => {
    const item = items[active]
    const next = reading.unused[0]
    const recalled = lastSent.current
    switch (key) {
      case 'ArrowDown':
        return items.length > 0 ? () => setMoved((active + 1) % items.length) : undefined
      case 'ArrowUp':
        if (items.length > 0) return () => setMoved((active < 1 ? items.length : active) - 1)
        return !draft.text && recalled ? () => replace(recalled) : undefined
      case 'Escape':
        return () => setDismissed(true)
      case 'Tab': {
        const first = item ?? (offer.stale ? undefined : items[0])
        if (first) return () => replace(first.result)
        return next && !dismissed
          ? () => replace(toRequired(draft, view) ?? addOption(draft, next))
          : undefined
      }
      case 'Enter': {
        const typedInFull = [draft.text, reading.current?.text].some(
          (text) => text?.toLowerCase() === item?.label.toLowerCase(),
        )
        return item && !(typedInFull && moved === undefined) ? () => replace(item.result) : send
      }
      default:
        return undefined
    }
  }
  const onKeyDown = (event: KeyboardEvent): void => {
    const action = event.shiftKey || event.isComposing ? undefined : actionFor(event.key)
    if (!action) return
    event.preventDefault()
    action()
  }
  const sync = (): void => {
    const { value: text = '', selectionStart: caret = 0 } = box.current ?? {}
    if (text !== draft.text || caret !== draft.caret) change({ ...draft, text, caret })
  }

  const place = (view.channel.guildId ? '#' : '@') + view.channel.name
  return (
    <div class="composer">
      <div class="above">
        {shown && <Picker offer={offer} active={active} onPick={({ result }) => replace(result)} />}
      </div>
      <OptionBar reading={reading} onAdd={(option) => replace(addOption(draft, option))} />
      <StagedFiles files={files} onChange={setFiles} />
      <div class="box">
        <div>
          <div class="mirror" aria-hidden="true">
            {marked(draft.text, reading)}
          </div>
          <textarea
            ref={box}
            rows={1}
            aria-label="Message"
            aria-autocomplete="list"
            aria-controls={LIST_ID}
            aria-activedescendant={active >= 0 ? itemId(active) : undefined}
            placeholder={
              view.canSend ? `Message ${place}, or type / for commands` : `You may not post in ${place}`
            }
            spellcheck={false}
            onInput={sync}
            onKeyUp={sync}
            onClick={sync}
            onKeyDown={onKeyDown}
          />
        </div>
        <AttachButton onChoose={attach} />
      </div>
      <p class="sending" role="status">
        {sending > 0 && 'Sending…'}
      </p>
    </div>
  )
}
