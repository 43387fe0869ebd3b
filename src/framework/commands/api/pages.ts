// Shows any number of lines within Discord's limits.

import { button, row } from '../../discord/components.ts'
import { truncate } from '../../discord/format.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import type { ReplyInput } from './replies.ts'

/** More than this is allowed, but no longer fits on a screen. */
const LINES_PER_PAGE = 25

/** Joins lines into texts of at most `maxChars`. Nothing is left out: a line that is too long is split. */
export function paginate(lines: readonly string[], maxChars: number): string[] {
  // Half as many code points always fit, whatever they are.
  const piece = new RegExp(`.{1,${(maxChars >> 1) - 1}}(?:\\s|$)|.{1,${maxChars >> 1}}`, 'gsu')
  const pages: string[][] = []
  let used = 0
  for (const line of lines.flatMap((text) => (text.length > maxChars ? (text.match(piece) ?? []) : text))) {
    const page = pages.at(-1)
    used += line.length + 1
    if (page && page.length < LINES_PER_PAGE && used <= maxChars) page.push(line)
    else {
      pages.push([line])
      used = line.length
    }
  }
  return pages.map((page) => page.join('\n')).filter((text) => text.trim() !== '')
}

/** One page of `lines`, counting from 1, with buttons to the pages beside it. `customId` says what those lead to. */
export function pageOf(
  { title, lines }: { title: string; lines: readonly string[] },
  wanted: number | string,
  customId: (page: number) => string,
): Exclude<ReplyInput, string> {
  const pages = paginate(lines, DISCORD_LIMITS.embedDescriptionChars)
  const page = Math.min(/^[1-9]\d{0,5}$/.test(String(wanted)) ? Number(wanted) : 1, pages.length)
  const embed = { title: truncate(title, DISCORD_LIMITS.embedTitleChars), description: pages[page - 1] }
  if (pages.length <= 1) return { embeds: [embed], components: [] }
  return {
    embeds: [{ ...embed, footer: { text: `Page ${page} of ${pages.length}` } }],
    components: [
      row(
        button(customId(page - 1), 'Previous', { disabled: page === 1 }),
        button(customId(page + 1), 'Next', { disabled: page === pages.length }),
      ),
    ],
  }
}
