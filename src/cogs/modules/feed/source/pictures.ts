// Finds the picture that an item is about, among its counters, icons and buttons.
import type { MediaNs } from 'feedsmith'
import { visit } from './html.ts'
import { resolve } from './text.ts'

export interface Picture {
  url: string | undefined
  width?: number
  height?: number
  caption?: string
}

/** In pixels. An icon is never shown, and a small picture only for want of another. */
const SIDE = { icon: 48, small: 200 }
const PICTURE_FILE = /\.(jpe?g|png|gif|webp|avif)$/i
const OTHER_FILE =
  /\.(mp[34]|m4[abv]|mov|webm|og[agv]|opus|wav|flac|aac|avi|mkv|flv|swf|m3u8|pdf|zip|html?|vtt|srt)$/i
const PLAYER_PATH = /\/(embed|watch|player|v|videos?)(\/|$)/i
const DECORATION_CLASS = /(^|[\s_-])(emoji|emojione|smiley|avatar|icon|tracking)(\s|$)/i
const DECORATION_HOST =
  /^(pixel|stats?|analytics|counter|track(ing|er)?|beacon)\.|(^|\.)(gravatar\.com|doubleclick\.net|google-analytics\.com|statcounter\.com|feedsportal\.com|feedblitz\.com|vgwort\.de|addtoany\.com|shields\.io|s\.w\.org)$/
const DECORATION_PATH = new RegExp(
  [
    // FeedBurner's counters and buttons, Medium's and Blogger's counters, and emoji.
    '^/~(r|ff)/[^/]+(/~4/|$)|^/_/stat|^/tracker/|/(emojis?|smilies)/',
    '/((rss|feed|tracking|view)[-_]?)?(pixel|px|spacer|blank|clear|beacon|track(er|ing)?|count(er)?|hit|open|1x1|1px|piwik|matomo)(\\.(gif|png|php|cgi|aspx?))?/?$',
    '[-_](rss|tracking)[-_]pixel\\.',
    // Discord does not show these.
    '\\.svg$',
  ].join('|'),
  'i',
)
const ADULT_RATING = /^(adult|nc-17|x|xxx|tv-ma|r18|18\+?)$/i

/** The first that is worth showing. */
export function mainPicture(pictures: readonly Picture[], base: string): string | undefined {
  let small: string | undefined
  for (const { url, width = Infinity, height = Infinity } of pictures) {
    const address = resolve(url, base)
    if (!address || Math.min(width, height) <= SIDE.icon) continue
    const { hostname, pathname } = new URL(address)
    if (DECORATION_HOST.test(hostname) || DECORATION_PATH.test(pathname)) continue
    if ((width === Infinity ? height : width) >= SIDE.small) return address
    small ??= address
  }
  return small
}

/** The attachments that are pictures, by their type or, where that says nothing, by their name. */
export function typedPictures(attachments: readonly { url?: string; type?: string }[] = []): Picture[] {
  return attachments.flatMap(({ url, type = '' }) =>
    /^image/i.test(type) || (!/^(audio|video)/i.test(type) && PICTURE_FILE.test(pathOf(url))) ? { url } : [],
  )
}

/** Media RSS: the pictures themselves, and the previews of anything. */
export function mediaPictures(media: MediaNs.ItemOrFeed | undefined): Record<'full' | 'previews', Picture[]> {
  const parts = partsOf(media)
  const full = parts.flatMap(({ contents = [] }) => contents).filter(isPicture)
  const previews = parts.flatMap(({ thumbnails = [] }) => thumbnails)
  return { full: largestFirst(full), previews: largestFirst(previews) }
}

/** Undefined where nothing is rated. */
export function isRatedAdult(media: MediaNs.ItemOrFeed | undefined): boolean | undefined {
  const ratings = partsOf(media).flatMap(({ ratings = [] }) => ratings)
  return ratings.length > 0 ? ratings.some(({ value = '' }) => ADULT_RATING.test(value)) : undefined
}

/** The pictures that a reader of the HTML would see, in order. */
export function htmlPictures(html: string, base: string): Picture[] {
  const pictures: Picture[] = []
  if (!/<(img|video)\s/i.test(html)) return pictures
  visit(html, {
    open(name, attributes) {
      if (name === 'video') pictures.push({ url: resolve(attributes.get('poster'), base) })
      if (name !== 'img' || DECORATION_CLASS.test(attributes.get('class') ?? '')) return
      const style = attributes.get('style') ?? ''
      if (attributes.has('hidden') || /display:\s*none|visibility:\s*hidden/i.test(style)) return
      const side = (which: string): number | undefined => {
        const styled = new RegExp(`(?:^|[;\\s])(?:max-)?${which}:\\s*(\\d+)(px|\\s*(;|$))`, 'i').exec(style)
        const pixels = (styled ?? /^\s*(\d+)(px)?\s*$/.exec(attributes.get(which) ?? ''))?.[1]
        return pixels === undefined ? undefined : Number(pixels)
      }
      // Where a page loads its pictures late, `src` is only a placeholder.
      const sources = ['data-src', 'data-lazy-src', 'data-original', 'src'].map((key) => attributes.get(key))
      const widest = attributes.get('srcset')?.split(/,\s+/).at(-1)?.trim().split(/\s/)[0]
      const caption = attributes.get('title') || attributes.get('alt')
      pictures.push({
        url: [...sources, widest].map((source) => resolve(source?.trim(), base)).find(Boolean),
        width: side('width'),
        height: side('height'),
        caption: PICTURE_FILE.test(caption ?? '') ? undefined : caption,
      })
    },
  })
  return pictures
}

function partsOf(media: MediaNs.ItemOrFeed | undefined): MediaNs.Group[] {
  const holders = media ? [media, ...(media.groups ?? [])] : []
  return holders.flatMap((holder) => [holder, ...(holder.contents ?? [])])
}

function isPicture({ url, medium, type, duration, bitrate, player, thumbnails }: MediaNs.Content): boolean {
  const kind = medium ?? (type === 'application/octet-stream' ? undefined : type)
  if (kind) return /^image/i.test(kind)
  const path = pathOf(url)
  if (PICTURE_FILE.test(path)) return true
  // Picture servers often leave the ending off.
  return !(duration || bitrate || player || thumbnails || OTHER_FILE.test(path) || PLAYER_PATH.test(path))
}

function largestFirst(pictures: readonly Partial<Picture>[]): Picture[] {
  // Some feeds write 0 for a size that they do not know.
  const sized = pictures.map(({ url, width, height }) => ({
    url,
    width: width || undefined,
    height: height || undefined,
  }))
  const rank = ({ width }: Picture): number => width ?? Number.MAX_SAFE_INTEGER
  return sized.sort((a, b) => rank(b) - rank(a))
}

const pathOf = (url = ''): string => url.replace(/[?#].*/s, '')
