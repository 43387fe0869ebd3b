import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Component, Kind, SELECTS } from '../../../simulator/components.ts'
import type { SimMessage } from '../../../simulator/world/state.ts'
import { cssColor } from '../avatar.tsx'
import { usePage } from '../context.ts'
import { Concealed, FileLink, fileAt, Picture } from './media.tsx'
import { Link, RichText } from './rich-text.tsx'
import { Select } from './select.tsx'

const STYLES = ['', 'primary', 'secondary', 'success', 'danger']
const WIDE = 2

interface Props {
  item: Component
  message: SimMessage
}

function Button({ item, message }: Props): VNode {
  const { act } = usePage()
  const [busy, setBusy] = useState(false)
  const emoji = item.emoji?.id ? `:${item.emoji.name}:` : item.emoji?.name
  const text = [emoji, item.label].filter(Boolean).join(' ')
  if (!item.url && !item.custom_id) return <span class="button primary">Buy</span>
  if (item.url)
    return (
      <Link class="button secondary" url={item.disabled ? undefined : item.url}>
        {text} ↗
      </Link>
    )
  const press = async (): Promise<void> => {
    if (busy) return
    setBusy(true)
    await act({ type: 'click', message: message.id, component: item.custom_id ?? '' })
    setBusy(false)
  }
  return (
    <button
      type="button"
      class={`button ${STYLES[item.style ?? 2]}`}
      disabled={item.disabled}
      aria-busy={busy}
      onClick={press}
    >
      {text}
    </button>
  )
}

/** One of a message's components, with all that is inside it. */
export function MessageComponent({ item, message }: Props): VNode {
  const { act } = usePage()
  const inside = item.components?.map((child, index) => (
    <MessageComponent key={index} item={child} message={message} />
  ))
  if (SELECTS.includes(item.type)) {
    const choose = (values: string[]): unknown =>
      act({ type: 'select', message: message.id, component: item.custom_id ?? '', values })
    return <Select key={JSON.stringify(item)} select={item} onChoose={choose} />
  }
  switch (item.type) {
    case Kind.Button:
      return <Button item={item} message={message} />
    case Kind.Text:
      return <RichText text={item.content ?? ''} />
    case Kind.Separator:
      return <hr class={`${item.divider === false ? 'blank' : ''} ${item.spacing === WIDE ? 'wide' : ''}`} />
    case Kind.Row:
      return <div class="row">{inside}</div>
    case Kind.Container:
      return (
        <Concealed when={item.spoiler}>
          <div class="embed container" style={{ borderLeftColor: cssColor(item.accent_color) }}>
            {inside}
          </div>
        </Concealed>
      )
    case Kind.Section:
      return (
        <div class="section">
          <div>{inside}</div>
          {item.accessory && <MessageComponent item={item.accessory} message={message} />}
        </div>
      )
    case Kind.Gallery:
      return (
        <div class="gallery">
          {item.items?.map(({ media, description, spoiler }, index) => (
            <Concealed key={index} when={spoiler}>
              <Picture url={media.url} alt={description} message={message} />
            </Concealed>
          ))}
        </div>
      )
    case Kind.Thumbnail:
      return (
        <Concealed when={item.spoiler}>
          <Picture size="thumbnail" url={item.media?.url ?? ''} alt={item.description} message={message} />
        </Concealed>
      )
    default: {
      const file = fileAt(message, item.file?.url ?? '')
      return <Concealed when={item.spoiler}>{file && <FileLink file={file} />}</Concealed>
    }
  }
}
