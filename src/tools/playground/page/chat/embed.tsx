import type { APIEmbed } from 'discord-api-types/v10'
import type { VNode } from 'preact'
import { cssColor } from '../avatar.tsx'
import { formatTime } from '../clock.ts'
import { Link, RichText } from './rich-text.tsx'

/** A link in place of a picture: the page loads nothing from elsewhere. */
export function Media({ url }: { url: string }): VNode {
  return (
    <Link class="file" url={url}>
      Image: {url}
    </Link>
  )
}

export function Embed({ embed }: { embed: APIEmbed }): VNode {
  const { author, title, description, fields = [], footer, timestamp } = embed
  const foot = [footer?.text, timestamp && formatTime(Date.parse(timestamp), 's')].filter(Boolean).join(' • ')
  return (
    <div class="embed" style={{ borderLeftColor: cssColor(embed.color) }}>
      {author && (
        <Link class="embed-author" url={author.url}>
          {author.name}
        </Link>
      )}
      {title && (
        <Link class="embed-title" url={embed.url}>
          <RichText text={title} />
        </Link>
      )}
      {description && <RichText text={description} />}
      {fields.length > 0 && (
        <dl>
          {fields.map(({ name, value, inline }, index) => (
            <div key={index} class={inline ? 'inline' : undefined}>
              <dt>
                <RichText text={name} />
              </dt>
              <dd>
                <RichText text={value} />
              </dd>
            </div>
          ))}
        </dl>
      )}
      {embed.thumbnail && <Media url={embed.thumbnail.url} />}
      {embed.image && <Media url={embed.image.url} />}
      {foot && <small>{foot}</small>}
    </div>
  )
}
