import type { APIAttachment } from 'discord-api-types/v10'
import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Flag } from '../../../simulator/rules/rules.ts'
import type { SimMessage } from '../../../simulator/world/state.ts'
import { usePage } from '../context.ts'
import { type PictureSource, pictureSource } from './picture-source.ts'
import { Link } from './rich-text.tsx'

const SPOILER = 8
const PICTURE = /^image\/(?:png|jpeg|gif|webp|avif)\b/

/** The file of a message that an `attachment://` address names. */
export const fileAt = (message: SimMessage, url: string): APIAttachment | undefined =>
  message.attachments.find(({ filename }) => url === `attachment://${filename}`)

export const isPicture = (file: APIAttachment): boolean => PICTURE.test(file.content_type ?? '')

/** A spoiler, which a press reveals. */
export function Concealed({ when, children }: { when?: boolean; children: ComponentChildren }): VNode {
  const [shown, setShown] = useState(false)
  if (!when || shown) return <>{children}</>
  return (
    <div class="concealed">
      <div inert>{children}</div>
      <button type="button" onClick={() => setShown(true)}>
        <span>Spoiler</span>
      </button>
    </div>
  )
}

interface PictureProps {
  url: string
  message: SimMessage
  alt?: string
  size?: 'full' | 'thumbnail' | 'icon'
}

/** A picture from elsewhere is not asked for until the person says so. */
export function Picture({ url, message, alt, size = 'full' }: PictureProps): VNode | null {
  const { webPictures, setWebPictures } = usePage()
  const [allowed, setAllowed] = useState<string>()
  const [broken, setBroken] = useState<string>()
  const file = fileAt(message, url)
  const source: PictureSource | undefined = file
    ? { kind: 'own', src: `/pictures/${file.id}` }
    : pictureSource(url)
  const unasked =
    source && source.kind !== 'own' && allowed !== url && !(webPictures && source.kind === 'public')
  if (source && !unasked && broken !== source.src) {
    const text = alt ?? file?.description ?? file?.filename ?? 'Picture'
    return (
      <img
        class={`picture ${size}`}
        src={source.src}
        alt={size === 'icon' ? '' : text}
        title={alt ?? file?.description}
        referrerpolicy="no-referrer"
        onError={() => setBroken(source.src)}
      />
    )
  }
  if (size === 'icon') return null
  if (!unasked)
    return (
      <div class={`picture absent ${size}`}>
        <Link url={url}>{file?.filename ?? (size === 'full' ? url : 'Picture')}</Link>
        <small>could not be shown</small>
      </div>
    )
  return (
    <div class={`picture absent ${size}`} title={url}>
      <button type="button" class="link" onClick={() => setAllowed(url)}>
        {size === 'full' ? 'Load the picture from' : 'Load from'} <span class="name">{source.host}</span>
      </button>
      {size === 'full' && source.kind === 'public' && (
        <button type="button" class="dim" onClick={() => setWebPictures(true)}>
          <small>Always load from public sites in this tab</small>
        </button>
      )}
    </div>
  )
}

export function FileLink({ file }: { file: APIAttachment }): VNode {
  return (
    <a class="file" href={`/files/${file.id}`} download={file.filename}>
      {file.filename} <small>{file.size.toLocaleString()} bytes</small>
    </a>
  )
}

/** The files that no embed shows. With Components V2, only components show files. */
export function Attachments({ message }: { message: SimMessage }): VNode | null {
  if ((message.flags ?? 0) & Flag.ComponentsV2) return null
  const embedded = message.embeds
    .flatMap(({ image, thumbnail, author, footer }) => [
      image?.url,
      thumbnail?.url,
      author?.icon_url,
      footer?.icon_url,
    ])
    .map((url) => fileAt(message, url ?? ''))
  const files = message.attachments.filter((file) => !embedded.includes(file))
  const show = (file: APIAttachment): VNode => (
    <Concealed key={file.id} when={((file.flags ?? 0) & SPOILER) !== 0}>
      {isPicture(file) ? (
        <Picture url={file.url} alt={file.description ?? file.filename} message={message} />
      ) : (
        <FileLink file={file} />
      )}
    </Concealed>
  )
  return (
    <>
      {files.some(isPicture) && <div class="gallery">{files.filter(isPicture).map(show)}</div>}
      {files.filter((file) => !isPicture(file)).map(show)}
    </>
  )
}
