// Attachments, and the signed links through which they are downloaded.
import type { APIAttachment } from 'discord-api-types/v10'
import { bytesOf, type Upload } from '../rules/uploads.ts'
import type { World } from './world.ts'

const SPOILER_FLAG = 8
const LINK = /^\/(ephemeral-)?attachments\/\d+\/(\d+)\/[^/]+$/

/** FNV-1a. It only has to notice a link whose parts were changed. */
function seal(world: World, ...parts: string[]): string {
  let hash = 0x811c9dc5
  for (const char of [world.keys.publicKey, ...parts].join(' '))
    hash = Math.imul(hash ^ char.charCodeAt(0), 0x01000193)
  return (hash >>> 0).toString(16)
}

function link(world: World, path: string): string {
  const [is, ex] = [0, world.rules.attachmentLifetimeMs].map((ms) =>
    Math.floor((world.now() + ms) / 1000).toString(16),
  ) as [string, string]
  return `${world.origin()}${path}?ex=${ex}&is=${is}&hm=${seal(world, path, ex, is)}&`
}

/** A new link to the same attachment, as Discord gives with each fetch of a message. Any other address stays. */
export function refreshed(world: World, address: string): string {
  const url = URL.parse(address)
  const ours =
    url &&
    (url.origin === world.origin() || url.searchParams.has('hm')) &&
    url.pathname.startsWith('/attachments/')
  return ours && fileAt(world, url.pathname) ? link(world, url.pathname) : address
}

export function attachmentOf(world: World, folder: string, id: string, upload: Upload): APIAttachment {
  const url = link(
    world,
    new URL(`${folder}/${id}/${encodeURIComponent(upload.name)}`, world.origin()).pathname,
  )
  return {
    id,
    filename: upload.name,
    size: upload.size,
    content_type: upload.type,
    url,
    proxy_url: url,
    ...(upload.description && { description: upload.description }),
    ...((upload.spoiler || upload.name.startsWith('SPOILER_')) && { flags: SPOILER_FLAG as number }),
  }
}

/** The file at a link's path, while its message and channel are there. */
export function fileAt(world: World, path: string): Upload | undefined {
  const [, ephemeral, id] = LINK.exec(path) ?? []
  if (!id) return undefined
  if (ephemeral) return world.uploads[id]
  for (const message of world.messages.values()) {
    if (!message.attachments.some((file) => file.id === id)) continue
    return message.deleted || !world.channels.has(message.channel_id) ? undefined : message.files[id]
  }
  return undefined
}

/** Answers a download. It needs no token, only a link that is whole and has not expired. */
export function download(world: World, { pathname, searchParams }: URL): Response {
  const [ex = '', is = '', hm] = ['ex', 'is', 'hm'].map((key) => searchParams.get(key) ?? '')
  const valid = hm === seal(world, pathname, ex, is) && world.now() < Number.parseInt(ex, 16) * 1000
  const file = valid && fileAt(world, pathname)
  if (!file) return new Response('This content is no longer available.', { status: 404 })
  return new Response(bytesOf(file), {
    headers: {
      'content-type': file.type,
      'content-length': String(file.size),
      'content-security-policy': 'sandbox',
      'x-content-type-options': 'nosniff',
    },
  })
}
