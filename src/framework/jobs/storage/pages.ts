// A record as stored text. Its long lists are cut into pages, so that a change costs the same however long they are.

import { takeAmendment } from '../state/amend.ts'
import type { Activation, JobRecord } from '../state/record.ts'

/** A stored value may take 2 MB, and a character two bytes. */
const PIECE_CHARS = 900_000
const PAGE_ITEMS = 32

interface Page {
  page: number
  items: object[]
}

const pieceKey = (key: string, index: number): string => (index === 0 ? key : `${key}:${index}`)
/** The last piece is the first that is not full. */
const piecesOf = (text: string): number => Math.floor(text.length / PIECE_CHARS) + 1

export function readText(kv: SyncKvStorage, key: string, index = 0): string | undefined {
  const piece = kv.get<string>(pieceKey(key, index))
  return piece?.length === PIECE_CHARS ? piece + readText(kv, key, index + 1) : piece
}

export function writeText(kv: SyncKvStorage, key: string, text: string, before = ''): void {
  for (let index = 0; index < Math.max(piecesOf(text), piecesOf(before)); index++) {
    if (index >= piecesOf(text)) kv.delete(pieceKey(key, index))
    else kv.put(pieceKey(key, index), text.slice(index * PIECE_CHARS, (index + 1) * PIECE_CHARS))
  }
}

function mapLists(job: JobRecord, change: <T extends object>(list: T[]) => T[]): JobRecord {
  const run = (activation: Activation | null): Activation | null =>
    activation && { ...activation, journal: change(activation.journal), answers: change(activation.answers) }
  return { ...job, inbox: change(job.inbox), active: run(job.active), failure: run(job.failure) }
}

/** In a stored list, `{ page: n }` stands for the items under the key `page:n`. */
export class Pages {
  readonly #kv: SyncKvStorage
  /** By their first items. */
  #pages = new Map<object, Page>()
  #next = 0

  constructor(kv: SyncKvStorage) {
    this.#kv = kv
  }

  /** The record with its pages read in. */
  unfold(stored: JobRecord): JobRecord {
    return mapLists(stored, <T extends object>(list: T[]) =>
      list.flatMap((item) => {
        if (!('page' in item)) return [item]
        const page = item.page as number
        const items: [T, ...T[]] = JSON.parse(readText(this.#kv, `page:${page}`) as string)
        this.#pages.set(items[0], { page, items })
        this.#next = Math.max(this.#next, page + 1)
        return items
      }),
    )
  }

  /** Writes the pages that are new, deletes those that have changed, and gives the record that refers to them. */
  fold(job: JobRecord): JobRecord {
    const used = new Map<object, Page>()
    const folded = mapLists(job, (list) => this.#foldList(list, used) as typeof list)
    for (const [first, known] of this.#pages) {
      if (used.get(first) === known) continue
      for (let index = 0; this.#kv.delete(pieceKey(`page:${known.page}`, index)); ) index++
    }
    this.#pages = used
    return folded
  }

  #foldList(list: object[], used: Map<object, Page>): object[] {
    const folded: object[] = []
    let loose: object[] = []
    for (let at = 0; at < list.length; ) {
      const item = list[at] as object
      let page = this.#pages.get(item)
      if (page?.items.every((own, index) => own === list[at + index] && !takeAmendment(own))) {
        folded.push(...loose)
        at += page.items.length
      } else {
        at++
        if (loose.push(item) < PAGE_ITEMS) continue
        page = this.#write(loose)
      }
      loose = []
      used.set(page.items[0] as object, page)
      folded.push({ page: page.page })
    }
    return [...folded, ...loose]
  }

  #write(items: object[]): Page {
    const page = this.#next++
    for (const item of items) takeAmendment(item)
    writeText(this.#kv, `page:${page}`, JSON.stringify(items))
    return { page, items }
  }
}
