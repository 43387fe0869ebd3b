// What a repeat leaves out. After "except", the ordinary rules fill in one omission after another.
import { fill, given, namesDay, omissionOf, type Rules, type Scan, saysMoreThan } from '../parts.ts'
import { DAY_LIST, MONTH, NOT_CLOCK, ORDINAL, weekdaysIn } from '../words.ts'

const EXCEPT = '(?:except|but(?: not)?|excluding)(?: for)?'

function beginOmission(scan: Scan): void {
  scan.moment = {}
  scan.parts.omissions = [...(scan.parts.omissions ?? []), { from: scan.moment }]
}

/** Weekdays alone leave the words after them to the repeat: "every day except sunday at 9am". */
function readWeekdaysAlone(scan: Scan, list?: string): unknown {
  const more = `^,? (?:and|n?or|${MONTH} \\d|\\d\\d?(?:st|nd|rd|th)? (?:of )?${MONTH}|the ${ORDINAL}|(?:of )?(?:next|this) week)`
  if (scan.parts.omissions || scan.parts.except || new RegExp(more).test(scan.after)) return false
  return fill(scan, scan.parts, { except: weekdaysIn(list) })
}

function readRangeOpener(scan: Scan): unknown {
  const omission = omissionOf(scan)
  if (!omission || saysMoreThan(omission.from)) return false
  omission.opener = scan.words
  return true
}

/** "Until" ends the range only after "from", and otherwise ends the repeat. */
function readRangeLink(scan: Scan, link = ''): unknown {
  const omission = omissionOf(scan)
  if (!omission || omission.to || !namesDay(omission.from)) return false
  if (link === 'and' ? omission.opener !== 'between' : link.includes('til') && !omission.opener) return false
  scan.moment = omission.to = {}
  return true
}

/** The 26 in "except dec 24-26", which is in the month named before it. */
function readLastDate(scan: Scan, date?: string): unknown {
  const { from, to } = omissionOf(scan) ?? {}
  if (!from?.dates || scan.moment !== to || saysMoreThan(to)) return false
  return fill(scan, to, { dates: [Number(date)], month: from.month, year: from.year })
}

/** A comma parts two omissions, but not a weekday from its date. */
export function endOmissionAtComma(scan: Scan): void {
  if (omissionOf(scan) && saysMoreThan(scan.moment, 'weekdays')) beginOmission(scan)
}

function readAnother(scan: Scan): unknown {
  if (!omissionOf(scan)) return false
  return saysMoreThan(scan.moment) || omissionOf(scan)?.window ? beginOmission(scan) : true
}

export const omissionRules = (): Rules => ({
  ...given(/^(?:exc|but)/, {
    exceptWeekdays: [`${EXCEPT}(?: on)? (${DAY_LIST})`, readWeekdaysAlone],
    except: [`${EXCEPT}(?= )`, beginOmission],
  }),
  ...given(/^(?:from|between)/, { rangeOpener: ['from|between', readRangeOpener] }),
  ...given(/^(?:to|thr|and|until|til|-|n?or)/, {
    rangeLink: ['(to|through|thru|and|until|till?)(?= )', readRangeLink],
    rangeDash: ['-(?= ?[a-z\\d])', readRangeLink],
    another: ['(?:and|n?or)(?: not)?(?= )(?! end| stop)', readAnother],
  }),
  ...given(/^(?:the )?\d\d?(?:[a-z]{2})?(?:$|[ ,])/, {
    lastDate: [`(?:the )?(\\d\\d?)(?:st|nd|rd|th)?${NOT_CLOCK}(?! of | ${MONTH})`, readLastDate],
  }),
})
