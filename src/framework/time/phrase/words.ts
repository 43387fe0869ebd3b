import { MONTHS, WEEKDAYS } from '../civil.ts'

// Sources of patterns that several rules share. None has a capturing group.

export const MONTH =
  '(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)'
export const WEEKDAY =
  '(?:(?:sun|mon|tues|wednes|thurs|fri|satur)days?|sun|mon|tues?|weds?|thu(?:rs?)?|fri|sat)'
export const ORDINAL = '\\d\\d?(?:st|nd|rd|th)'
export const AND = '(?:,? and |, ?)'

const startingWith = (names: string[], word: string) =>
  names.findIndex((name) => name.toLowerCase().startsWith(word.slice(0, 3)))

/** 1 to 12. */
export const monthNumber = (word: string): number => startingWith(MONTHS, word) + 1
/** 0 is Sunday. */
export const weekdayNumber = (word: string): number => startingWith(WEEKDAYS, word)
