// What a failed run keeps of its journal, for when it is made again.

import type { JournalEntry } from '../state/calls.ts'
import { forget, forgetRefusals } from '../state/journal.ts'
import type { Activation } from '../state/record.ts'

const ERRORS_KEPT = 20

/** The course of one replay, counted in the calls that the code had made. */
export interface History {
  /** When each outcome's call was made. */
  asked: Map<JournalEntry, number>
  /** When each error was given. */
  errorsGiven: Map<JournalEntry, number>
}

/** When the code threw an error of its own, the last one that it was given is the cause, unless it got over that. */
function likelyCause({ asked, errorsGiven }: History): JournalEntry | undefined {
  const [last, givenAt = 0] = [...errorsGiven].at(-1) ?? []
  return [...asked].some(([{ kind, error }, at]) => at >= givenAt && kind !== 'read' && !error)
    ? undefined
    : last
}

/** Drops the error that ended the run, those that came beside it, and all that the code did about them. */
export function prepareRerun(activation: Activation, history: History, cause = likelyCause(history)): void {
  const { asked, errorsGiven } = history
  const errors = activation.journal.filter(({ error }) => error)
  const first = cause && [...errorsGiven].find(([, givenAt]) => givenAt > (asked.get(cause) ?? 0))
  if (first) {
    const [error, fork] = first
    const later = activation.journal.slice(activation.journal.indexOf(error))
    const answers = new Set(later.filter((entry) => (asked.get(entry) ?? -1) >= fork))
    activation.journal = activation.journal.filter((entry) => !answers.has(entry))
    forget(activation, new Set(later.filter((entry) => entry.error && !answers.has(entry) && !entry.retired)))
  }
  forgetRefusals(activation)
  activation.dropped = errors.filter((entry) => !activation.journal.includes(entry)).slice(-ERRORS_KEPT)
}
