// A message as Discord sends it. The record keeps what the bot sent; here `attachment://` becomes a fresh link.
import type { APIAttachment, APIEmbed, APIMessage } from 'discord-api-types/v10'
import { type Component, flatten, Kind, mediaOf } from '../components.ts'
import { ids } from './default-world.ts'
import { refreshed } from './files.ts'
import type { SimMessage } from './state.ts'
import { wireChannel, wireEmoji } from './wire.ts'
import type { World } from './world.ts'

type Resolve = (url: string) => { url: string; proxy_url: string; file?: APIAttachment } | undefined

function wireEmbed(embed: APIEmbed, resolve: Resolve): APIEmbed {
  const shown = structuredClone(embed)
  for (const key of ['image', 'thumbnail'] as const) {
    const found = resolve(embed[key]?.url ?? '')
    if (found) shown[key] = { ...embed[key], url: found.url, proxy_url: found.proxy_url }
    else delete shown[key]
  }
  for (const part of [shown.author, shown.footer])
    if (part?.icon_url) part.icon_url = resolve(part.icon_url)?.url
  return shown
}

function wireComponents(message: SimMessage, resolve: Resolve): Component[] {
  const tree = structuredClone(message.components ?? []) as Component[]
  for (const item of flatten(tree)) {
    for (const media of mediaOf(item)) {
      const { file, ...links } = resolve(media.url) ?? {}
      const attached = file && { attachment_id: file.id, content_type: file.content_type }
      Object.assign(media, { id: file?.id ?? message.id, ...links, ...attached })
      if (item.type === Kind.File)
        Object.assign(item, {
          name: file?.filename ?? null,
          size: file?.size ?? null,
          spoiler: item.spoiler ?? false,
        })
    }
    for (const picture of item.type === Kind.Thumbnail ? [item] : (item.items ?? []))
      Object.assign(picture, { description: null, spoiler: false, ...picture })
  }
  return tree
}

/** Only the answer to a send and its Gateway event carry the nonce. */
export function wireMessage(world: World, message: SimMessage, withNonce = false): APIMessage {
  const {
    guild_id,
    via,
    sentAt,
    pinnedAt,
    pinged,
    visibleTo,
    commandName,
    deleted,
    files,
    reactors,
    nonce,
    ...wire
  } = message
  const attachments = message.attachments.map((file) => {
    const url = refreshed(world, file.url)
    return { ...file, url, proxy_url: url }
  })
  // A file that an embed or a component shows is not listed again among the attachments.
  const shown = new Set<APIAttachment>()
  const resolve: Resolve = (address) => {
    const file = attachments.find(({ filename }) => address === `attachment://${filename}`)
    if (file) shown.add(file)
    else if (!address || address.startsWith('attachment:')) return undefined
    const url = file?.url ?? refreshed(world, address)
    return { url, proxy_url: url, file }
  }
  const reactions = Object.entries(reactors).map(([emoji, users]) => ({
    emoji: wireEmoji(emoji),
    count: users.length,
    count_details: { burst: 0, normal: users.length },
    burst_colors: [],
    me_burst: false,
    me: users.includes(ids.bot),
  }))
  const thread = message.id !== message.channel_id && world.channels.get(message.id)
  return {
    ...wire,
    embeds: message.embeds.map((embed) => wireEmbed(embed, resolve)),
    components: wireComponents(message, resolve),
    attachments: attachments.filter((file) => !shown.has(file)),
    ...(withNonce && nonce !== undefined && { nonce }),
    ...(reactions.length > 0 && { reactions }),
    ...(thread && { thread: wireChannel(world, thread) }),
  } as APIMessage
}
