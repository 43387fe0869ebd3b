// What a refusal can add: the nearest phrase that works, and a word on other languages.
import { MONTHS, WEEKDAYS } from '../civil.ts'
import { TimeError } from '../time-error.ts'
import { Leftover } from './grammar.ts'
import { plainText } from './normalise.ts'
import { EXAMPLES } from './parts.ts'
import { MONTH } from './words.ts'

const ENGLISH = `today tomorrow tonight morning afternoon evening night noon midnight second seconds minute minutes mins hour
hours day days week weeks weekday weekdays weekend weekends month months year years every other next this last first
until starting except from after before hourly daily weekly monthly yearly half quarter past times three four five seven
eight nine eleven twelve fifteen twenty thirty forty fifty`

/** Words for times in the languages most used on Discord that share our alphabet. None is an English word. */
const FOREIGN = `morgen heute uhr um stunde stunden minuten sekunden tagen woche wochen monat monaten jeden jede montag dienstag
mittwoch donnerstag freitag samstag sonntag abend demain aujourd dans heure heures jour jours semaine semaines mois chaque
tous lundi mardi mercredi jeudi vendredi samedi dimanche soir manana hoy hora horas minuto minutos segundos dia dias semana
semanas mes meses cada todos lunes martes miercoles jueves viernes sabado domingo noche amanha hoje daqui segunda terca
quarta quinta sexta domani oggi tra fra ora minuti giorno giorni settimana ogni alle lunedi martedi mercoledi giovedi venerdi
vandaag uur dagen elke maandag dinsdag woensdag donderdag vrijdag zaterdag zondag jutro dzisiaj godziny godzin codziennie
yarin bugun saat dakika sonra imorgon imorgen idag timmar minuter huomenna besok menit lagi setiap januar februar oktober
dezember janvier fevrier avril juin juillet decembre enero febrero marzo abril diciembre dezembro dicembre`

const MAX_OFFERED = 80

function isForeign(text: string, leftover: string): boolean {
  const known = FOREIGN.split(/\s/)
  const letters = text.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('ı', 'i')
  return /(?![a-z])\p{L}/u.test(leftover) || letters.split(/[^a-z]+/).some((word) => known.includes(word))
}

/** Whether at most `slips` letters added, dropped, changed or swapped turn one word into another. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b) return true
  if (slips === 0 || Math.abs(a.length - b.length) > slips) return false
  if (a[0] === b[0]) return isWithin(slips, a.slice(1), b.slice(1))
  const skip = (ofA: number, ofB: number) => isWithin(slips - 1, a.slice(ofA), b.slice(ofB))
  return skip(1, 1) || skip(1, 0) || skip(0, 1) || (a[0] === b[1] && a[1] === b[0] && skip(2, 2))
}

function respelled(word: string): string {
  if (word.length < 3) return word
  const known = [...ENGLISH.split(/\s/), ...WEEKDAYS, ...MONTHS].map((name) => name.toLowerCase())
  const near = (slips: number) => known.find((name) => isWithin(slips, word, name))
  return near(0) ?? near(1) ?? (word.length > 5 ? near(2) : undefined) ?? word
}

/** Things that people type which cannot be read as they stand, each with the likeliest thing that can. */
const nearMisses = (): [RegExp, string][] => [
  [/^(?:please )?(?:(?:remind|ping|tell) (?:me|us) |for |within )|,? (?:please|pls)$/g, ''],
  [/\b(?:a few|few|some|several)\b/, '3'],
  [/^((?:in |every )?\d+)$/, '$1m'],
  [/^(in |)(\d+)(?::|h )(\d\d)(?: ?h\w*)?$/, '$1$2h$3m'],
  [/^(\d\d?)\.(\d\d)$/, '$1:$2'],
  [/(day \d\d?)$/, '$1:00'],
  [/(?<=\d(?: ?[ap]m|:\d\d)) ?(?:-|to) ?\d[\d:]*(?: ?[ap]m)?/, ''],
  [/\b(?:christmas|xmas)(?: day)?\b(?! eve)/, 'dec 25'],
  [/\b(?:christmas|xmas) eve\b/, 'dec 24'],
  [/\bnew year'?s eve\b/, 'dec 31'],
  [/\bnew year(?:'?s)?(?: day)?\b/, 'jan 1'],
  [new RegExp(`^(?:in |next )?(every )?(${MONTH})\\b(?! \\d\\d?\\b)`), '$1$2 1'],
]

/** Phrases close to one that was refused, nearest first. */
function* neighbours(text: string, leftover: string, foreign: boolean): Generator<string> {
  const tidied = nearMisses().reduce((result, [pattern, to]) => result.replace(pattern, to), text)
  yield tidied
  if (!leftover) return
  const fixed = leftover.replace(/[a-z]+/g, respelled)
  yield tidied.replace(leftover, () => fixed)
  yield tidied.replace(/[a-z]{5,}/g, respelled)
  // What is left without a number, or without the words of another language, is likely to be another time.
  const words = tidied.split(' ')
  const at = words.indexOf(leftover)
  if (foreign || at < 0 || /\d/.test(leftover) || fixed !== leftover) return
  yield words.toSpliced(at, 1).join(' ')
  yield words
    .slice(0, at)
    .join(' ')
    .replace(/(?:,? (?:at|in|on|the|of|and|for|to|except))+$/, '')
}

function works(phrase: string, read: (text: string) => unknown): boolean {
  if (!phrase || phrase.length > MAX_OFFERED || /[^\w :.,/+'-]/.test(phrase)) return false
  try {
    return Boolean(read(phrase))
  } catch (error) {
    if (error instanceof TimeError) return false
    throw error
  }
}

/** A refusal with whatever advice fits. One that already says what to write is left as it is. */
export function withAdvice(error: TimeError, typed: string, read: (text: string) => unknown): TimeError {
  const general = error.message.endsWith(EXAMPLES)
  if (!general && error.reason !== 'unreadable') return error
  const text = plainText(typed)
  const leftover = error instanceof Leftover ? error.word : ''
  const foreign = isForeign(text, leftover)
  const tried = new Set([text])
  let nearest: string | undefined
  for (const phrase of neighbours(text, leftover, foreign)) {
    if (!tried.has(phrase) && works(phrase, read)) {
      nearest = phrase
      break
    }
    tried.add(phrase)
  }
  const cause = general ? error.message.slice(0, -EXAMPLES.length - 1) : error.message
  const advice = nearest ? `Did you mean \`${nearest}\`?` : general && EXAMPLES
  const message = [foreign && 'Only English is read.', cause, advice].filter(Boolean).join(' ')
  return new TimeError(error.reason, message, nearest)
}
