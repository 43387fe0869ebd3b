// Other words for what the grammar knows.
import { UNIT } from '../../duration.ts'
import { DAY_PART, MONTH, ORDINAL, WEEKDAY } from '../words.ts'
import { type Rewrites, words } from './rewrite.ts'

export function singleWords(): Rewrites {
  const meanings = new Map(
    Object.entries({
      'every day': 'everyday',
      every: 'each',
      'every other': 'alternate alternating',
      annually: 'annual',
      coming: 'upcoming',
      forty: 'fourty',
      night: 'nite',
      tonight: 'tonite 2nite 2night',
      today: 'tdy',
      tomorrow: '2morrow 2moro tomo tomoz tmrrw tomorow tommorow tommorrow',
      lunchtime: 'lunch',
      excluding: 'excl excepting skipping without',
      starting: 'commencing',
      until: 'untill',
      wednesday: 'wednsday wensday wendsday',
      february: 'febuary',
      'mondays, wednesdays, fridays': 'mwf',
      '3 times': 'thrice',
      'end of the month': 'eom',
      'end of the year': 'eoy',
      'end of the week': 'eow',
    }).flatMap(([meaning, spellings]) => spellings.split(' ').map((word) => [word, meaning])),
  )
  return { singleWord: [/[a-z]/, '[a-z\\d]+', (word) => meanings.get(word) ?? word] }
}

const ZONE_NAMES: Record<string, string> = {
  'greenwich mean': 'utc',
  'british summer': 'bst',
  'central european summer': 'cest',
  'east coast': 'et',
  'west coast': 'pt',
  british: 'uk time',
  german: 'germany time',
  french: 'france time',
  indian: 'india time',
  japanese: 'japan time',
  korean: 'korea time',
}

export const zoneWords = (): Rewrites => ({
  americanSeason: [
    /standard|daylight/,
    words('(eastern|central|mountain|pacific) (standard|daylight)(?: time)?'),
    (_, area, season) => `${area[0]}${season[0]}t`,
  ],
  spaceInIanaName: [
    /\/[a-z]+ /,
    '(?<=[a-z]/(?:new|los|las|sao|san|hong|mexico|buenos|kuala)) (?=[a-z])',
    '_',
  ],
  countryStandard: [/standard/, words('(india|japan|korea|china)n? standard time'), '$1 time'],
  spokenZone: [
    / time/,
    words(`(${Object.keys(ZONE_NAMES).join('|')}) time`),
    (_, name) => ZONE_NAMES[name] ?? name,
  ],
  halfHourOffset: [/[+-]\d+\.5/, '(?<=(?:utc|gmt)[+-]\\d\\d?)\\.5\\b', ':30'],
})

export const clockWords = (): Rewrites => ({
  splitWord: [/mid[ -][dn]|h time|n time/, '\\b(mid)[ -](?=days?\\b|night)|(lunchtime|noon) time\\b', '$1$2'],
  hourIsh: [/ish/, `(?<![\\d:.])(\\d\\d?)[ -]?ish\\b(?! ${UNIT})`, "$1 o'clock"],
  ish: [/ish/, '(?<=\\d|[ap]m|noon|midnight|midday)[ -]?ish\\b', ''],
  inTheMeridiem: [/the [ap]m/, '(?<=\\d|clock) in the (?=[ap]m\\b)', ' '],
  noonTwice: [
    /noon|midn|midd/,
    words(
      "(?:12(?::00)? ?(?:o'? ?clock|pm) (?:at )?)(noon|midday)|(?:12(?::00)? ?(?:o'? ?clock|am)|00?:00) (?:at )?(midnight)|(noon) 12(?::00| o'? ?clock)?$",
    ),
    '$1$2$3',
  ],
  theNoon: [/the (?:mid|noon)/, words('the (noon|midday|midnight)'), '$1'],
  thisMidnight: [/this (?:mid|noon)/, words('this (midnight|noon)'), 'today $1'],
  spacedMinutes: [
    /\d \d\d ?[ap]m/,
    '(?<=^|\\b(?:at|today|tomorrow) )(\\d\\d?) (0\\d|1[3-9]|[2-5]\\d)(?= ?[ap]m)',
    '$1:$2',
  ],
  spacedMinutesAfterAt: [
    /at \d+ \d\d/,
    `(?<=\\bat )(?:([7-9]|[12]\\d) ([0-5]\\d)$|(\\d\\d?) ([0-5]\\d)(?= (?:in the|this) ${DAY_PART}| tonight))`,
    '$1$3:$2$4',
  ],
  spacedH: [
    /\d ?h \d|\d h\d/,
    '(?<![\\d.])(\\d\\d?) ?h ?([0-5]\\d)(?= ?[ap]m\\b)|(?<=\\bat )(\\d\\d?) ?h ?([0-5]\\d)$',
    '$1$3h$2$4',
  ],
  britishHalf: [/half \d/, `\\bhalf (?=\\d\\d?(?: ?[ap]m)?\\b(?! ?${UNIT}))`, 'half past '],
  // Nobody's hours run from 20 to 3.
  figuresToTheHour: [
    /[05] to \d|quarter of \d/,
    '(?<=^|\\bat )(10(?= to [1-9](?!\\d))|2[05]) to (?=\\d\\d?(?![\\d:]))(?!.*(?:every|daily))|(quarter) of (?=\\d)',
    (_, minutes, quarter) => `${quarter ?? `${minutes} minutes`} to `,
  ],
  closeOfBusiness: [
    /business|cob|work/,
    words('(?:the )?(?:(?:close|end) of business|end of (?:the )?work(?:ing)? ?day|cob)'),
    '17:00',
  ],
  firstThing: [
    /1th thing/,
    '1th thing(?: in the morning| (tomorrow|(?:on )?[a-z]+day)(?: morning)?)',
    '$1 morning',
  ],
  earlyHours: [/early hours/, 'early hours of the morning', 'early morning'],
})

export const dayWords = (): Rewrites => ({
  splitWorkday: [/k[ -]day/, '\\b(week|work)[ -](?=days?\\b)', '$1'],
  currentPeriod: [/current|present/, words('(?:the )?(?:current|present)(?= (?:week|month|year))'), 'this'],
  following: [/following/, `\\b(?:the )?following(?= (?:day|week|month|year|${WEEKDAY})\\b)`, 'next'],
  afterOrBefore: [
    /following|prior|ahead|preced/,
    '(?<=\\w )(?:(following)|prior to|ahead of|preceding)(?= )',
    (_, after) => (after ? 'after' : 'before'),
  ],
  dayAfter: [
    /day after/,
    '(?<!\\d )\\b(?:the )?day after (?:tomorrow|tmrw?)\\b|^(?:the )?day after$',
    (text) => (text.endsWith('after') ? 'tomorrow' : 'overmorrow'),
  ],
  countedFromLast: [
    /[ -]last|penult/,
    words(`(${ORDINAL})[ -](?:(?:to|from)[ -])?(?:the )?last|next[ -]to[ -](?:the )?last|penultimate`),
    (_, place = '2nd') => `${place}-last`,
  ],
  finalDay: [/final/, words('final(?= [a-z ]*day)'), 'last'],
  midMonth: [/mid[ -]/, words(`mid[ -](?=${MONTH}\\b|month|next month)`), 'middle of '],
  monthEnd: [/month[ -]end|year[ -]end/, words('(month|year)[ -]end(?! of)'), 'end of the $1'],
  datesThenMonth: [
    /\d(?:..)? ?(?:-|to) ?\d/,
    `(?<=(?:except|excluding|not)\\b.*)(?<![\\d/-]|${MONTH} )(\\d\\d?)(?:st|nd|rd|th)? ?(?:-|to) ?(\\d\\d?)(?:st|nd|rd|th)? (?:of )?(${MONTH})\\b`,
    '$1 $3 to $2 $3',
  ],
})

export const repeatWords = (): Rewrites => ({
  weekdayRange: [/from/, words(`from (?=${WEEKDAY} (?:to|through|thru) ${WEEKDAY}\\b)`), ''],
  oncePer: [/once|1 time/, words('(?:once|1 time) (?:an?|per|every)'), 'every'],
  onceAdverb: [/once .*ly/, words('once (?=(?:hour|dai|week|month|year)ly)'), ''],
  allMondays: [/all /, words(`(?:on )?all (?=${WEEKDAY}|weekdays|weekends)`), 'every '],
  halfYearly: [/semi|half.year/, words('semi-? ?annually|semiannual|half[ -]yearly'), 'every 6 months'],
  twiceADay: [
    /twice/,
    '^twice (?:a day|daily|every day)(?=,? (?:at )?\\S+(?: ?[ap]m)? and (?:at )?\\S+(?: ?[ap]m)?$)',
    'daily',
  ],
  twice: [/twice/, words('twice'), '2 times'],
  occurrences: [/\d (?:occ|r[eu])/, '(?<=\\d )(?:occurr?ences?|repeats|repetitions|runs)\\b', 'times'],
  biweeklyOnOneDay: [/^bi/, `^bi-?weekly(?= (?:on )?${WEEKDAY}(?: at| \\d|$))`, 'every 2 weeks'],
  mondayToFriday: [/m-f/, words('m-f'), 'mon-fri'],
  dashedWeekdays: [/-[a-z]+-/, words(`${WEEKDAY}(?:-${WEEKDAY}){2,}`), (list) => list.replaceAll('-', '/')],
  joinedWeekdays: [/and every|\+/, `(?<=\\b${WEEKDAY})(?: and every | ?\\+ ?)(?=${WEEKDAY}\\b)`, ' and '],
  topOfTheHour: [/top of/, '^(?:at )?(?:the )?top of every hour', 'every hour on the hour'],
  halfPastEachHour: [/half/, '(?<=hour |hourly )(?:on the half hour|at half past$)', 'at :30'],
  otherThan: [
    /other than|apart|not /,
    '(?<=\\w,? )(?:other than|apart from|(?<!but |and )not(?= on | in ))',
    'except',
  ],
  asOf: [/as (?:of|from)/, words('as (?:of|from)'), 'starting'],
  restOf: [
    /rest of/,
    words('for the rest of (?:the |this )?(?=day|week|month|year)'),
    'until the end of the ',
  ],
})
