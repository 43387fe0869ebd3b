import { UNIT } from '../duration.ts'
import { MONTH, WEEKDAY } from './words.ts'

const ONES =
  `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
seventeen eighteen nineteen`.split(/\s/)
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ')
const ORDINALS =
  `zeroth first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s/)
const SHORT_WORDS: Record<string, string> = {
  everyday: 'every day',
  each: 'every',
  alternate: 'every other',
  upcoming: 'coming',
  fourty: 'forty',
  nite: 'night',
  tdy: 'today',
  '2morrow': 'tomorrow',
  tomo: 'tomorrow',
  tomoz: 'tomorrow',
  tmrrw: 'tomorrow',
  mwf: 'mondays, wednesdays, fridays',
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
const DAY_WORD = `(?:today|tomorrow|tmrw?|${WEEKDAY})`

/** As in a `Rule`, the hint is something that any text the pattern could match must hold. */
type Rewrite = [hint: RegExp, source: string, to: string | ((match: string, ...groups: string[]) => string)]

const words = (source: string) => `\\b(?:${source})\\b`
const tens = (word: string) => 20 + 10 * TENS.indexOf(word)
const NUMBER_WORD = /zero|one|tw[eo]|three|four|five|six|seven|eight|nine|ten|eleven|teen|ty/

const punctuation = (): Rewrite[] => [
  [/[ap][. ]+m/, '(?<![a-z])([ap])(?:\\. ?| )m\\b\\.?', '$1m'],
  [/[.!?]$/, '(?:(?<!\\d\\.\\d\\d?)\\.|[!?])[.!?]*$', ''],
  [/[([]/, ' ?[([]([^()[\\]]+)[)\\]]', ' $1'],
  [/[a-z]\./, `(?<![a-z])(${MONTH}|${WEEKDAY}|mins?|hrs?|secs?)\\.(?: |(?=[,\\d]))`, '$1 '],
  [/ ,/, ' ,', ','],
  [/&/, ' ?& ?', ' and '],
  [/@/, ' ?@ ?', ' at '],
  [/ : /, '(?<=\\d) : (?=\\d\\d)', ':'],
  [/[wy]: /, '(?<=day|daily|tomorrow): ', ' '],
  [/y's/, "days?'s", 'days'],
  [/[a-z]\d/, `\\b(in|at|every|${DAY_WORD})(?=\\d)`, '$1 '],
  [/[m\d][a-z]{1,3}t\b/, '(?<=\\d ?[ap]m|:\\d\\d(?![ap]m))(?=[a-z]{1,3}t\\b)', ' '],
  [/mutc/, '(?<=\\d ?[ap]m)(?=utc)', ' '],
  [/[a-z] ?[+:]/, '(?<=\\d ?(?:[dhm]|days?|hours?|hrs?))(?: ?\\+ ?|:)(?=\\d+ ?[hms])', ' '],
  [/-a|f-/, '-(?=and-a-half|a-half|an-hour)|(?<=-half|\\ba|\\ban)-(?=half|hour|day|min|week)', ' '],
  [/\d{8}t/, '\\b(\\d{4})(\\d\\d)(\\d\\d)t(\\d\\d)(\\d\\d)(\\d\\d)', '$1-$2-$3t$4:$5:$6'],
]

/** Words that add nothing where they stand. */
const fillers = (): Rewrite[] => [
  [/about|exactly|roughly|another|~/, '(?<=^|\\b(?:in|at) )(?:(?:about|exactly|roughly|another) |~ ?)', ''],
  [/ around/, '\\b(in|at) around ', '$1 '],
  [/^now/, '^now ?(?=\\+)', ''],
  [/from right/, 'from right now', 'from now'],
  [/ more /, ` more(?= ${UNIT})`, ''],
  [/ sharp/, '(?<=\\d|[ap]m|noon|clock) sharp\\b', ''],
  [/^repeat/, '^repeat(?:s|ing)? (?=every|each|[a-z]+ly\\b)', ''],
  [/forever/, '(?<=(?:every|ly\\b).*) forever$', ''],
  [/single/, '(?<=every )single ', ''],
  [/of the week/, '(?<=every day) of the week', ''],
  [/only/, '(?<=days|ends) only\\b', ''],
  [/(?:my|local) time/, '(?<=\\d|[ap]m|noon) (?:in )?(?:my|local) time\\b', ''],
  [
    /(?:same|this) time/,
    '^(?:at )?(?:the same|same|this) time (tomorrow|next \\w+)$|^(tomorrow|next \\w+),? (?:at )?(?:the same|same|this) time$',
    '$1$2',
  ],
]

const numbers = (): Rewrite[] => [
  [
    / oh? /,
    words(`(${ONES.slice(1, 13).join('|')}) oh? (${ONES.slice(1, 10).join('|')})`),
    (_, hour, minute) => `${hour}:0${ONES.indexOf(minute)}`,
  ],
  [
    NUMBER_WORD,
    words(`(${ONES.slice(1, 13).join('|')})[ -](?=(?:${[...ONES.slice(10), ...TENS].join('|')})\\b)`),
    '$1:',
  ],
  [
    /ty/,
    words(`(?!(?<=^|^in |^every )\\w+.second$)(twenty|thirty)[ -](${ORDINALS.slice(1, 10).join('|')})`),
    (_, ten, one) => `${tens(ten) + ORDINALS.indexOf(one)}th`,
  ],
  [
    /ty/,
    words(`(${TENS.join('|')})(?:[ -](${ONES.slice(1, 10).join('|')}))?`),
    (_, ten, one) => `${tens(ten) + Math.max(0, ONES.indexOf(one))}`,
  ],
  [NUMBER_WORD, words(ONES.join('|')), (word) => `${ONES.indexOf(word)}`],
  [
    /hundred/,
    words(`(a|[1-9]) hundred(?:(?: and)? (\\d\\d?))?(?= ${UNIT}| times)`),
    (_, hundreds, rest = '0') => `${(Number(hundreds) || 1) * 100 + Number(rest)}`,
  ],
  [
    /second/,
    words(
      `(?<=(?:the|${MONTH}) )second|(?<!\\d |\\ba )second(?= (?:of|and|hour|day|week|month|year|${WEEKDAY})\\b)`,
    ),
    '2nd',
  ],
  [
    /first|third|[^n\d]th\b|[ei]nth/,
    words(ORDINALS.filter((word) => word !== 'second').join('|')),
    (word) => `${ORDINALS.indexOf(word)}th`,
  ],
  [/thirtieth/, words('thirtieth'), '30th'],
  [/\d \d\d ?[ap]m/, '(?<=^|\\b(?:at|today|tomorrow) )(\\d\\d?) (0\\d|1[3-9]|[2-5]\\d)(?= ?[ap]m)', '$1:$2'],
]

const lengths = (): Rewrite[] => [
  [/\d-[a-z]/, `(?<=\\d)-(?=${UNIT}|hourly)`, ' '],
  [
    /[13]\/[24]/,
    '^(in |every |)(?:(\\d+) (?:and )?)?(1/2|1/4|3/4) ?(?:of )?(?:an? )?(?=h|day|min)',
    (_, lead, whole = '0', part) => `${lead}${Number(whole) + Number(part[0]) / Number(part[2])} `,
  ],
  [/and half/, words('and half'), 'and a half'],
  [/couple/, words(`(?:a )?couple(?: of)?(?= ${UNIT})`), '2'],
  [/.hourly/, '^(half|\\d+)[ -]hourly\\b', 'every $1 hour'],
  [
    /half/,
    words('(?<!on the )(?:an? )?half(?: of)?(?: an?)?[ -](?:hour|hr)(?<!and a half hour)'),
    '30 minutes',
  ],
  [/half/, words('half a (day|minute|year)'), (_, unit) => (unit === 'year' ? '6 months' : `0.5 ${unit}`)],
  [/quarter/, words('(?:a |1 )?quarter(?: of)?(?: an)?[ -]hour'), '15 minutes'],
  [/quarters/, words('3 quarters of an hour'), '45 minutes'],
  [/\ban? /, words(`an?(?= (?=[a-z]{2})${UNIT})`), '1'],
  [/ and /, '^(in |)(?=(?:hour|minute|day|week) and )', (lead) => `${lead}1 `],
  [/a quarter/, '\\b(\\d+) (?:hours? and a quarter|and a quarter hours?)$', '$1h15m'],
  [/half/, words(`every (${UNIT}) and a half`), 'every 1.5 $1'],
  [/half/, words('(\\d+) and a half'), '$1.5'],
  [/half/, words(`(\\d+) ?(${UNIT}) and a half`), '$1.5 $2'],
  [/\d,\d/, `^(in |every |)(\\d+),(\\d\\d?)(?= ?${UNIT})`, '$1$2.$3'],
  [/\d,\d/, `(?<=^|in |every |for )([1-9]\\d?),(\\d{3})(?= ?${UNIT}| times)`, '$1$2'],
  [/^in .* \d\d$/, '^in \\d+ ?(?:h|hrs?|hours?)(?: and)? [0-5]\\d$', '$&m'],
]

const synonyms = (): Rewrite[] => [
  [
    /standard|daylight/,
    words('(eastern|central|mountain|pacific) (standard|daylight)(?: time)?'),
    (_, area, season) => `${area[0]}${season[0]}t`,
  ],
  [/\/[a-z]+ /, '(?<=[a-z]/(?:new|los|las|sao|san|hong|mexico|buenos|kuala)) (?=[a-z])', '_'],
  [/standard/, words('(india|japan|korea|china)n? standard time'), '$1 time'],
  [/ time/, words(`(${Object.keys(ZONE_NAMES).join('|')}) time`), (_, name) => ZONE_NAMES[name] ?? name],
  [/[+-]\d+\.5/, '(?<=(?:utc|gmt)[+-]\\d\\d?)\\.5\\b', ':30'],
  [/from/, words(`from (?=${WEEKDAY} (?:to|through|thru) ${WEEKDAY}\\b)`), ''],
  [/once|1 time/, words('(?:once|1 time) (?:an?|per|every)'), 'every'],
  [
    /twice/,
    '^twice (?:a day|daily|every day)(?=,? (?:at )?\\S+(?: ?[ap]m)? and (?:at )?\\S+(?: ?[ap]m)?$)',
    'daily',
  ],
  [/twice/, words('twice'), '2 times'],
  [/^bi/, `^bi-?weekly(?= (?:on )?${WEEKDAY}(?: at| \\d|$))`, 'every 2 weeks'],
  [/k day|mid.day/, '\\b(week|work|mid)[ -](?=days?\\b)', '$1'],
  [/m-f/, words('m-f'), 'mon-fri'],
  [/-[a-z]+-/, words(`${WEEKDAY}(?:-${WEEKDAY}){2,}`), (list) => list.replaceAll('-', '/')],
  [/and every|\+/, `(?<=\\b${WEEKDAY})(?: and every | ?\\+ ?)(?=${WEEKDAY}\\b)`, ' and '],
  [/top of/, '^(?:at )?(?:the )?top of every hour', 'every hour on the hour'],
  [/half/, '(?<=hour |hourly )(?:on the half hour|at half past$)', 'at :30'],
  [
    /(?:start|beginning) of/,
    words('(?:at )?(?:the )?(?:start|beginning) of(?= (?:the|every|next) month)'),
    '1st of',
  ],
  [/on (?:day )?\d/, '(?<=month |monthly )on (?:day )?(\\d\\d?)(?= at |$)', 'on the $1th'],
]

let rewrites: Rewrite[] | undefined

/** Turns number words into digits, and other spellings into the ones that the grammar knows. */
export function standardWords(text: string): string {
  rewrites ??= [
    ...punctuation(),
    [/[a-z]/, '[a-z\\d]+', (word) => (Object.hasOwn(SHORT_WORDS, word) && SHORT_WORDS[word]) || word],
    ...fillers(),
    ...numbers(),
    ...synonyms(),
    ...lengths(),
  ]
  return rewrites.reduce(
    (result, [hint, source, to]) =>
      hint.test(result) ? result.replace(new RegExp(source, 'g'), to as string).trim() : result,
    text.trim(),
  )
}
