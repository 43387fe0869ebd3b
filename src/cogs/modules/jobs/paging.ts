// Pages of a search that only goes forward. "Next" carries its cursor; any other page is counted from the start.
import { button, DiscordError, LIMITS } from 'cogwork'
import { pageNumber } from '../_pages.ts'

/** Counting from the start is a query for each hundred items, so it stops here. */
const COUNTED_ITEMS = 2000

export interface Place {
  page: string
  cursor: string
}

export const FIRST_PAGE: Place = { page: '1', cursor: '' }

type Search<T> = (paging: {
  limit: number
  cursor?: string
}) => Promise<{ items: T[]; cursor: string | null }>

export interface Page<T> {
  number: number
  size: number
  items: T[]
  /** Null on the last page. */
  cursor: string | null
}

/** The page at that place or, if it no longer exists, the first. */
export async function readPage<T>(search: Search<T>, size: number, place: Place): Promise<Page<T>> {
  const number = pageNumber(place.page)
  let cursor: string | null | undefined = place.cursor || undefined
  let skip = cursor ? 0 : (number - 1) * size
  while (skip > 0 && skip <= COUNTED_ITEMS && cursor !== null) {
    const limit = Math.min(skip, LIMITS.pageSize)
    cursor = (await search({ limit, cursor })).cursor
    skip -= limit
  }
  const found = skip === 0 && cursor !== null ? await search({ limit: size, cursor }) : undefined
  if (found && (found.items.length > 0 || number === 1)) return { ...found, number, size }
  return { ...(await search({ limit: size })), number: 1, size }
}

/** Previous and Next, or nothing when there is one page. */
export function pageButtons(
  { number, size, cursor }: Page<unknown>,
  customId: (place: Place) => string,
): ReturnType<typeof button>[] {
  if (number === 1 && cursor === null) return []
  const at = (page: number, from = ''): string => {
    try {
      return customId({ page: String(page), cursor: from })
    } catch (error) {
      // A long job type makes a cursor that does not fit.
      if (from && error instanceof DiscordError) return at(page)
      throw error
    }
  }
  return [
    (number - 2) * size <= COUNTED_ITEMS
      ? button(at(number - 1), 'Previous', { disabled: number === 1 })
      : button(at(1), 'First'),
    button(at(number + 1, cursor ?? ''), 'Next', { disabled: cursor === null }),
  ]
}
