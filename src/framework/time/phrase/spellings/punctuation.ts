// Marks and words that add nothing to a time.
import { UNIT } from '../../duration.ts'
import { MONTH, WEEKDAY } from '../words.ts'
import type { Rewrites } from './rewrite.ts'

export const punctuation = (): Rewrites => ({
  dottedMeridiem: [/[ap][. ]+m/, '(?<![a-z])([ap])(?:\\. ?| )m\\b\\.?', '$1m'],
  markBeforeMeridiem: [/\d[.:-] ?[ap]m/, '(?<=\\d)[.:-] ?(?=[ap]m\\b)', ''],
  finalStop: [/[.!?]$/, '(?:(?<!\\d\\.\\d\\d?)\\.|[!?])[.!?]*$', ''],
  brackets: [/[([]/, ' ?[([]([^()[\\]]+)[)\\]]', ' $1'],
  abbreviationStop: [
    /[a-z]\./,
    `(?<![a-z]|\\d\\.(?=[a-z]+\\.\\d))(${MONTH}|${WEEKDAY}|mins?|hrs?|secs?|approx|excl)\\.(?: |(?=[,\\d]))`,
    '$1 ',
  ],
  spaceBeforeComma: [/ ,|;/, ' ,| ?;', ','],
  ampersand: [/&/, ' ?& ?', ' and '],
  atSign: [/@/, ' ?@ ?', ' at '],
  spacedColon: [/ : /, '(?<=\\d) : (?=\\d\\d)', ':'],
  colonBesideDay: [/[wy]: | : /, '(?<=day|daily|tomorrow): | : ', ' '],
  spacedDate: [
    /\d [-/] \d/,
    '^(?:on )?\\d{1,4} [-/] \\d\\d?(?: [-/] \\d{1,4})?(?=$| at )',
    (date) => date.replace(/ ([-/]) /g, '$1'),
  ],
  apostrophePlural: [/y's/, "days?'s", 'days'],
  missingSpace: [/[a-z]\d/, `\\b(in|at|every|today|tomorrow|tmrw?|${WEEKDAY})(?=\\d)`, '$1 '],
  zoneTouchingClock: [
    /[m\d][a-z]{1,3}t\b|mutc/,
    '(?<=\\d ?[ap]m|:\\d\\d(?![ap]m))(?=[a-z]{1,3}t\\b)|(?<=\\d ?[ap]m)(?=utc)',
    ' ',
  ],
  plusInLength: [/[a-z] ?[+:]/, '(?<=\\d ?(?:[dhm]|days?|hours?|hrs?))(?: ?\\+ ?|:)(?=\\d+ ?[hms])', ' '],
  hyphensInFraction: [
    /-a|f-/,
    '-(?=and-a-|a-half|a-quarter|an-hour)|(?<=-half|\\ba|\\ban)-(?=half|quarter|hour|day|min|week)',
    ' ',
  ],
  compactIso: [/\d{8}t/, '\\b(\\d{4})(\\d\\d)(\\d\\d)t(\\d\\d)(\\d\\d)(\\d\\d)', '$1-$2-$3t$4:$5:$6'],
})

const ROUGHLY = '(?:about|exactly|precisely|roughly|approx(?:imately)?|circa)'

export const fillers = (): Rewrites => ({
  roughHour: [/about|ly |approx|circa/, `^${ROUGHLY} (?=\\d{1,4}$)`, 'at '],
  roughly: [/about|ly |approx|circa|~/, `(?:\\b${ROUGHLY} |(?<=^| )~ ?)(?=[\\w.])`, ''],
  roughlyAfter: [/ly$|approx$|so$|dot$/, `(?<=\\w) (?:${ROUGHLY}|or so|on the dot)$`, ''],
  around: [
    /around/,
    `(?<=\\b(?:in|at|for) )around |\\baround (?=(?:next|this|the|an?|half an|tomorrow|${WEEKDAY})\\b|\\d+ ?(?!h\\b)${UNIT}(?! to| past))`,
    '',
  ],
  anotherUnit: [/another/, `\\banother (?=${UNIT}|(?:business|working) day)`, '1 '],
  another: [/another/, '(?<=^|\\b(?:in|at|for) )another ', ''],
  nowPlus: [/^now/, '^now ?(?=\\+)', ''],
  rightNow: [/from right/, 'from right now', 'from now'],
  more: [
    / (?:more|ad|ext|fu|who|ent)/,
    ` (?:more|additional|extra|further|full|whole|entire)(?= ${UNIT})`,
    '',
  ],
  sharp: [/ sharp/, '(?<=\\d|[ap]m|noon|clock) sharp\\b', ''],
  repeat: [/^re[pc]/, '^(?:repeat(?:s|ing)?|recurring) (?=every|each|[a-z]+ly\\b)', ''],
  forever: [/forever|indef/, '(?<=(?:every|ly\\b).*) (?:forever|indefinitely)$', ''],
  single: [/single/, '(?<=every )single ', ''],
  ofTheWeek: [/of the week/, '(?<=every day) of the week', ''],
  only: [/only/, '(?<=days|ends) only\\b|\\bonly (?=on )', ''],
  onwards: [/ onward/, '(?<=from .*) onwards?\\b', ''],
  myTime: [/(?:my|local) time/, '(?<=\\d|[ap]m|noon) (?:in )?(?:my|local) time\\b', ''],
  sameTime: [
    /(?:same|this) time/,
    '^(?:at )?(?:the same|same|this) time (tomorrow|next \\w+)$|^(tomorrow|next \\w+),? (?:at )?(?:the same|same|this) time$',
    '$1$2',
  ],
})
