// What a failed run keeps of its journal, for when it is made again.
import type { Activation, JournalEntry } from '../state/record.ts'

/** How far the code had come when it was given each error: the number of effects that it had asked for. */
export type ErrorsGiven = ReadonlyMap<JournalEntry, number>

/** When the code threw an error of its own, the last one that it was given is the cause, unless it got over that. */
function likelyCause(journal: JournalEntry[], given: ErrorsGiven): JournalEntry | undefined {
  const [last, asked = 0] = [...given].at(-1) ?? []
  return journal.some(({ call, read, error }) => call >= asked && !read && !error) ? undefined : last
}

/** What was read after the last change is read again, since it may have been put right meanwhile. */
const withoutLastReads = (journal: JournalEntry[]): JournalEntry[] =>
  journal.slice(0, journal.findLastIndex((entry) => !entry.read) + 1)

/** Drops the error that ended the run, those that came beside it, and all that the code did about them. */
export function planRerun(
  { journal, forks }: Activation,
  given: ErrorsGiven,
  cause: JournalEntry | undefined = likelyCause(journal, given),
): Pick<Activation, 'journal' | 'forks'> {
  const first = cause && [...given].find(([, asked]) => asked > cause.call)
  if (!first) return { journal: withoutLastReads(journal), forks }
  const [error, fork] = first
  const cut = journal.indexOf(error)
  const kept = journal.filter((entry, index) => index < cut || (entry.call < fork && !entry.error))
  return { journal: withoutLastReads(kept), forks: [...forks, fork] }
}

/** An effect keeps its key, unless an earlier try had gone another way by then and may have used it. */
export function effectKey({ key, forks }: Activation, call: number): string {
  const passed = forks.filter((fork) => fork <= call).length
  return passed === 0 ? `${key}/${call}` : `${key}/${call}~${passed}`
}
