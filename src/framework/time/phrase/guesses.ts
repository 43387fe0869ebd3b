// Words that people use in more than one way. One reading is taken, and the person is told how to get the others.
import { HOUR, MINUTE } from '../civil.ts'
import { formatDuration } from '../describe.ts'
import { quote } from '../time-error.ts'
import type { Clock, Parts } from './parts.ts'

/**
 * Words that were read in one way and could have been meant in another.
 *
 * @example
 * { words: '3M', reading: '3 minutes', others: [{ meaning: 'months', write: '3mo' }] }
 */
export interface Guess {
  /** The words in question. */
  words: string
  /** What they were taken to mean. */
  reading: string
  /** Each other meaning, with what to write in their place to get it. */
  others: { meaning: string; write: string }[]
}

/** Something that had to be assumed, for the person to check. */
export type Note = string | Guess

export function guess(words: string, reading: string, meaning: string, write: string): Guess {
  return { words, reading, others: [{ meaning, write }] }
}

export function noteText(note: Note): string {
  if (typeof note === 'string') return note
  const others = note.others.map(({ meaning, write }) => `For ${meaning}, write ${quote(write)}.`)
  return `${quote(note.words)} was read as ${note.reading}. ${others.join(' ')}`
}

/** For a clock time with no am or pm. With nothing beside it, `3:30` could be a length of time too. */
export function morningGuess({ text, hour, past }: Clock, alone: boolean): Guess {
  const time = new Date(hour * HOUR + past).toISOString().slice(11, 16)
  const found = guess(text, `morning, ${time}`, hour < 6 ? 'the afternoon' : 'the evening', `${text}pm`)
  if (alone && /^\d:\d\d$/.test(text))
    found.others.push({ meaning: 'a length of time', write: `${text.replace(':', 'h')}m` })
  return found
}

function capitalM(text: string, { main, start, until, period, lasting }: Parts): Guess[] {
  const spans = [main.span, main.shift, start?.span, until?.span, period, lasting]
  return [...text.matchAll(/(?<![\d.,])(\d+) ?M(?![a-zA-Z])/g)]
    .filter(([, amount]) => spans.some((span) => Math.abs(span?.ms ?? 0) === Number(amount) * MINUTE))
    .map(([words, amount]) => guess(words, formatDuration(Number(amount) * MINUTE), 'months', `${amount}mo`))
}

/** Below 7, few people mean a time of day. */
function hoursAlone(text: string, { main }: Parts): Guess[] {
  const [, words = '', hour] = /^[\s"'`(]*((0\d|[7-9]|1\d|2[0-3]) ?h)[\s"'`).!?]*$/i.exec(text) ?? []
  if (!hour || !main.span) return []
  const reading = `${formatDuration(main.span.ms)} from now`
  return [guess(words, reading, 'the time of day', `${hour.padStart(2, '0')}:00`)]
}

function roundYear(text: string, { main }: Parts): Guess[] {
  const [words, hour, minute] = /(?<= )(2[01])(00|15|30|45)$/.exec(text.trim()) ?? []
  if (!words || main.year !== Number(words) || main.clocks) return []
  return [guess(words, 'a year', 'the time of day', `${hour}:${minute}`)]
}

/** The guesses that only the text as it was typed can show. */
export function guessesIn(typed: string, parts: Parts): Guess[] {
  const text = /^[ -~]*$/.test(typed) ? typed : typed.normalize('NFKC')
  return [
    ...(text.includes('M') ? capitalM(text, parts) : []),
    ...(parts.main.span ? hoursAlone(text, parts) : []),
    ...(parts.main.year ? roundYear(text, parts) : []),
  ]
}
