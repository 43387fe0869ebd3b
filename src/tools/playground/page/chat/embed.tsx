import type { APIEmbed } from 'discord-api-types/v10'
import type { VNode } from 'preact'
import { formatTime } from '../../../pages/parts/clock.ts'
import type { SimMessage } from '../../../simulator/world/state.ts'
import { cssColor } from '../avatar.tsx'
import { Picture } from './media.tsx'
import { Link, RichText } from './rich-text.tsx'

export function Embed({ embed, message }: { embed: APIEmbed; message: SimMessage }): VNode {
  const { author, title, description, fields = [], footer, timestamp } = embed
  const foot = [footer?.text, timestamp && formatTime(Date.parse(timestamp), 's')].filter(Boolean).join(' • ')
  return (
    <div class="embed" style={{ borderLeftColor: cssColor(embed.color) }}>
      <div class="section">
        <div>
          {author && (
            <Link class="embed-author" url={author.url}>
              {author.icon_url && <Picture size="icon" url={author.icon_url} message={message} />}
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
        </div>
        {embed.thumbnail && <Picture size="thumbnail" url={embed.thumbnail.url} message={message} />}
      </div>
      {embed.image && <Picture url={embed.image.url} message={message} />}
      {foot && (
        <small>
          {footer?.icon_url && <Picture size="icon" url={footer.icon_url} message={message} />}
          {foot}
        </small>
      )}
    </div>
  )
}
