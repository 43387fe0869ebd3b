// Numbers in words.
import { UNIT } from '../../duration.ts'
import { MONTH, WEEKDAY } from '../words.ts'
import { type Rewrites, words } from './rewrite.ts'

const NUMBER_WORD = /zero|one|tw[eo]|three|four|five|six|seven|eight|nine|ten|eleven|teen|ty/

export function numbers(): Rewrites {
  const ones =
    `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen`.split(/\s/)
  const tens = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ')
  const ordinals =
    `zeroth first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s/)
  const anyOf = (names: string[], from = 0, to?: number) => names.slice(from, to).join('|')
  const digit = anyOf(ones, 1, 10)
  const belowHundred = `(?:${anyOf(tens)})(?:[ -](?:${digit}))?|${anyOf(ones, 1)}`
  const sum = (text = '') =>
    text
      .split(/[ -]/)
      .reduce(
        (total, word) =>
          total + (tens.includes(word) ? 20 + 10 * tens.indexOf(word) : Math.max(0, ones.indexOf(word))),
        0,
      )

  return {
    twoThousand: [
      /thousand/,
      words(`two thousand(?:(?: and)? (${belowHundred}))?`),
      (_, rest) => `${2000 + sum(rest)}`,
    ],
    spokenYear: [
      /twenty/,
      `(?<=\\b${MONTH}\\b.*)\\btwenty[ -](?!(?:${digit})\\b)(${belowHundred})(?=$|,| at )`,
      (_, rest) => `${2000 + sum(rest)}`,
    ],
    // In figures, "5 to 6" could be a range of hours.
    minutesToTheHour: [
      / (?:to|till?|before) /,
      `(?<!from |ty[ -])\\b(five|ten|twenty(?:[ -]five)?) (?=(?:to|till?|before) (?:noon|mid|\\d|${anyOf(ones, 1, 13)}))`,
      '$1 minutes ',
    ],
    hourOhMinute: [
      / oh? |-oh?-/,
      words(`(${anyOf(ones, 1, 13)})[ -]oh?[ -](${digit})`),
      (_, hour, minute) => `${hour}:0${ones.indexOf(minute)}`,
    ],
    hourThenMinutes: [
      NUMBER_WORD,
      `(?<!ty[ -](?=(?:${digit})\\b))${words(`(${anyOf(ones, 1)})[ -](?=(?:${anyOf(ones, 10)}|${anyOf(tens)})\\b)`)}`,
      '$1:',
    ],
    compoundOrdinal: [
      /ty/,
      words(`(?!(?<=^|^in |^every )\\w+.second$)(twenty|thirty)[ -](${anyOf(ordinals, 1, 10)})`),
      (_, ten, one) => `${sum(ten) + ordinals.indexOf(one)}th`,
    ],
    cardinal: [NUMBER_WORD, words(`zero|${belowHundred}`), (text) => `${sum(text)}`],
    militaryHour: [
      /hundred/,
      '(?<=^at |day |day at |morrow |morrow at )(?:oh? )?(\\d\\d?) hundred(?: hours)?$',
      (_, hour) => `${hour.padStart(2, '0')}:00`,
    ],
    hundreds: [
      /hundred/,
      words(`(a|[1-9]) hundred(?:(?: and)? (\\d\\d?))?(?= ${UNIT}| times)`),
      (_, hundreds, rest = '0') => `${(Number(hundreds) || 1) * 100 + Number(rest)}`,
    ],
    thousands: [
      /thousand/,
      words(`(a|[1-9]) thousand(?= ${UNIT}| times)`),
      (_, count) => `${Number(count) || 1}000`,
    ],
    point: [/ point /, '(?<=\\d) point (?=\\d)', '.'],
    secondAsPlace: [
      /second/,
      words(
        `(?<=(?:the|${MONTH}|first,) )second|(?<!\\d |\\ba )second(?=[ -](?:of|and|hour|day|week|month|year|(?:to[ -])?(?:the )?last|weekday|business|working|${WEEKDAY})\\b)`,
      ),
      '2nd',
    ],
    ordinal: [
      /first|third|[^n\d]th\b|[ei]nth/,
      words(ordinals.filter((word) => word !== 'second').join('|')),
      (word) => `${ordinals.indexOf(word)}th`,
    ],
    thirtieth: [/thirtieth/, words('thirtieth'), '30th'],
  }
}
