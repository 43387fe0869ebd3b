import { MONTHS, WEEKDAYS } from '../civil.ts'

// Sources of patterns that several rules share. None has a capturing group.

export const MONTH =
  '(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)'
export const WEEKDAY =
  '(?:(?:sun|mon|tues|wednes|thurs|fri|satur)days?|sun|mon|tues?|weds?|thu(?:rs?)?|fri|sat)'
export const ORDINAL = '\\d\\d?(?:st|nd|rd|th)'
export const AND = '(?:,? and |, ?)'
export const ON = '(?:on |by )?(?:the )?'
export const WORKDAY = '(?:week|work|business |working )days?'
export const DAY_PART = '(?:morning|lunchtime|afternoon|evening|night)'
/** What follows a number that is a clock time, and so not a date or a year. */
export const NOT_CLOCK = "(?![:.h]\\d| ?[ap]m\\b| ?o'? ?clock)"
const DAYS = `(?:${WORKDAY}|weekends?|${WEEKDAY}(?:(?: ?- ?| (?:to|through|thru) )${WEEKDAY})?)`
export const DAY_LIST = `${DAYS}(?:(?:${AND}| ?/ ?| )${DAYS}(?![a-z]))*`

const startingWith = (names: string[], word: string) =>
  names.findIndex((name) => name.toLowerCase().startsWith(word.slice(0, 3)))

/** 1 to 12. */
export const monthNumber = (word: string): number => startingWith(MONTHS, word) + 1
/** 0 is Sunday. */
const weekdayNumber = (word: string): number => startingWith(WEEKDAYS, word)

/** The weekdays in text that matches `DAY_LIST`, in order. */
export function weekdaysIn(list = ''): number[] {
  const days = [...list.matchAll(new RegExp(DAYS, 'g'))].flatMap(([item]) => {
    if (item.startsWith('weekend')) return [6, 0]
    if (/^(?:week|work|business)/.test(item)) return [1, 2, 3, 4, 5]
    const [from = 0, to = from] = [...item.matchAll(new RegExp(WEEKDAY, 'g'))].map(([name]) =>
      weekdayNumber(name),
    )
    return Array.from({ length: ((to - from + 7) % 7) + 1 }, (_, step) => (from + step) % 7)
  })
  return [...new Set(days)].sort()
}

/** The numbers in a list such as `1st, 2nd-last and last`. Those counted from the end are negative. */
export function placesIn(list = ''): number[] {
  return [...list.matchAll(/(\d+)(?:[a-z]{2}(-last))?|last/g)].map(([, digits, back]) =>
    digits === undefined ? -1 : back ? -Number(digits) || 0 : Number(digits),
  )
}
