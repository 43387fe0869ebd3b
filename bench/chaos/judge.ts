// Compares what people were promised with Discord's own record of messages. It knows nothing of the bot's insides.

export const KINDS = ['reminder', 'repeat', 'edited', 'wait', 'listener', 'batch', 'ban', 'giveaway'] as const
export type Kind = (typeof KINDS)[number]

/** One thing that was asked of the bot. Each firing is a mark, such as `{{r12}}`, that must appear in one message. */
export interface Order {
  kind: Kind
  /** The bot said yes. An order whose answer was lost may be carried out or not, but never in part. */
  acknowledged: boolean
  firings: { mark: string; notBefore: number }[]
  /** Orders of one sequence must appear in the order that they were given. */
  sequence?: string
  /** The bot confirmed an edit at `at`. A message that is posted later must have `text`. */
  edit?: { at: number; text: string }
}

export interface Post {
  text: string
  sentAt: number
}

/** The marks that went wrong, by how. */
export interface Verdict {
  expected: number
  lost: string[]
  doubled: string[]
  early: string[]
  stale: string[]
  disordered: string[]
}

export function marksIn(text: string): string[] {
  return text.match(/\{\{[\w.-]+\}\}/g) ?? []
}

/** `posts` are in the order that Discord stored them. */
export function judge(orders: readonly Order[], posts: readonly Post[]): Verdict {
  const sightings = Map.groupBy(
    posts
      .flatMap(({ text, sentAt }) => marksIn(text).map((mark) => ({ mark, text, sentAt })))
      .map((sighting, place) => ({ ...sighting, place })),
    ({ mark }) => mark,
  )
  const verdict: Verdict = { expected: 0, lost: [], doubled: [], early: [], stale: [], disordered: [] }
  const latestPlace = new Map<unknown, number>()
  for (const order of orders) {
    if (!order.acknowledged && !order.firings.some(({ mark }) => sightings.has(mark))) continue
    const sequence = order.sequence ?? order
    for (const { mark, notBefore } of order.firings) {
      verdict.expected++
      const [first, second] = sightings.get(mark) ?? []
      if (!first) {
        verdict.lost.push(mark)
        continue
      }
      if (second) verdict.doubled.push(mark)
      if (first.sentAt < notBefore) verdict.early.push(mark)
      const { edit } = order
      if (edit && first.sentAt > edit.at && !first.text.includes(edit.text)) verdict.stale.push(mark)
      if (first.place < (latestPlace.get(sequence) ?? 0)) verdict.disordered.push(mark)
      latestPlace.set(sequence, first.place)
    }
  }
  return verdict
}
