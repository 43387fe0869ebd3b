import {
  describeSchedule,
  formatInstant,
  isSchedule,
  parseSchedule,
  readSchedule,
  upcoming,
} from 'cogwork/time'
import { describe, expect, test } from 'vitest'
import cases from './fixtures/data/time-phrases.json'
import { now, refusal, runs, table, zone } from './support.ts'

describe('the reference phrases', () => {
  test.each(cases)('$text: $why', ({ text, zone, now, kind, expect: expected }) => {
    const context = { now: new Date(now), zone }
    if (expected === 'refuse') return expect(refusal(text, context).message).toMatch(/`.+`/)
    const stored = JSON.parse(JSON.stringify(parseSchedule(text, context)))
    expect(isSchedule(stored)).toBe(true)
    expect(stored.kind === 'once').toBe(kind === 'once')
    expect(upcoming(stored, context.now, 3)).toEqual([expected].flat().map((run) => new Date(run)))
  })
})

test.each(
  table(`
    an hour and a half | one and a half hours | 1½ hours | 1,5h | 1 1/2 hours | in 1h30 | 1 hr, 30 min. | "90m" | ٩٠m => 12-21 11:30
    quarter of an hour | fifteen minutes from now | after 900 seconds | in 15 minutes' time => 12-21 10:15
    twenty-five minutes | twenty five mins => 12-21 10:25
    17h => 12-22 03:00
    a couple of days | 2d | day after tomorrow => 12-23 10:00
    1.5 days => 12-22 22:00
    in a week | next week => 12-28 10:00
    in 2 days at 9am | 9am in 2 days | wednesday | Wed. at 9 => 12-23 09:00
    17h30 | 17.30 | 5.30pm | at 1730 | 530pm | 5:30 p.m. | half past five pm | five thirty pm | 17:30h | today @ 5:30PM! => 12-21 17:30
    quarter to 5pm => 12-21 16:45
    tomorrow 9 | 0900 | 0900 hours | 9 o'clock | tomorrow morning | 9 tomorrow morning | tmrw 9a | tomorrow, 9am. => 12-22 09:00
    tonight at 9 | 9 tonight | 9 in the evening | 9pm tonight => 12-21 21:00
    tonight at 1 => 12-22 01:00
    midnight tonight | 12am | 24:00 | today at midnight => 12-22 00:00
    tomorrow afternoon at 3 | tomorrow 15h => 12-22 15:00
    monday | next monday 9am => 12-28 09:00
    this friday 6pm | friday dec 25 6pm | Friday, December 25, 2026 6:00 PM | 25.12.2026 18:00 | dec 25 - 6pm | 25/12 18:00 => 12-25 18:00
    last friday of the month | the 25th | the twenty-fifth of december => 12-25 09:00
    friday next week | 1st of next month | 1/1/2027 | first friday of january => 01-01 09:00
    end of the month => 12-31 09:00
    2027-01-05T14:00:00.000Z | 2027-01-05T19:30+05:30 | 2027-01-05 06:00 -0800 | Tue, 05 Jan 2027 14:00:00 GMT | 1799157600 => 01-05 09:00
    2pm PT | 2pm pst | 5pm Eastern Standard Time | 23:00 europe/berlin | 11pm in Paris | 22:00utc | 7pm UTC-3 | 7pm São Paulo => 12-21 17:00
    july 4 5pm EDT | july 4 5pm ET => 07-04 17:00
    in about 5 minutes | ~5m | in5m | 5-minutes | (5m) | in 5 more minutes? | 5mn => 12-21 10:05
    2h+30m | in 2 hours 30 | a hundred and fifty minutes | two-and-a-half hours | 2 and 1/2 hours => 12-21 12:30
    3/4 of an hour | fourty five minutes | .75h => 12-21 10:45
    1,000 minutes => 12-22 02:40
    same time tomorrow | this time tomorrow | 2morrow => 12-22 10:00
    5:45pm sharp | 5 45 pm | 17 : 45 | 15 minutes to 6pm | quarter till 6 p m | at 17.45h | 5:45pm my time => 12-21 17:45
    hour and a half | 1 and half hour | now + 90m | 90 mins time => 12-21 11:30
    an hour and a quarter => 12-21 11:15
    a week today => 12-28 10:00
    today at 5:30 | 5.30 this afternoon | 5:30pm America/New York => 12-21 17:30
    today at 5 | 5 today => 12-21 17:00
    12:00 noon | mid-day => 12-21 12:00
    tomorrow9am | 9 tomorrow | 9h tomorrow | tomorrow: 9am | 9am - tomorrow | tomorrow (tuesday) 9am | tuesday this week => 12-22 09:00
    25-Dec-26 18:00 | Dec 25 '26 6pm | Fri Dec 25 18:00:00 2026 | 25.12 18:00 | 12-25 6pm | 2026 dec 25 6pm | 20261225T180000 | dec 25 1800 => 12-25 18:00
    end of this month | end of december | the 31st of this month => 12-31 09:00
    a week from friday | a week on friday at 9 => 01-01 09:00
    a week from tomorrow => 12-29 10:00
    9am january twenty-second => 01-22 09:00
    20h CET | 11amPST | 11am (Pacific Time) | 8pm german time | 1900Z | 19 UTC | 7pm Greenwich Mean Time | 19:00 (UTC+0) => 12-21 14:00
    at <t:1799157600:f> => 01-05 09:00

    daily | every day | once a day => 12-22 10:00, 12-23 10:00, 12-24 10:00
    daily at 9am | everyday 9 | every morning | 9am every day | each day at 09h00 => 12-22 09:00, 12-23 09:00, 12-24 09:00
    every half hour | every 30m starting now => 12-21 10:30, 12-21 11:00, 12-21 11:30
    every hour and a half | every 1h30 => 12-21 11:30, 12-21 13:00, 12-21 14:30
    every 2 days at 11am | every other day at 11am => 12-23 11:00, 12-25 11:00, 12-27 11:00
    every 2 weeks | fortnightly => 01-04 10:00, 01-18 10:00, 02-01 10:00
    every other friday 5pm | every 2 weeks on fri at 5pm => 12-25 17:00, 01-08 17:00, 01-22 17:00
    every second monday of the month | 2nd monday of every month | 0 9 * * 1#2 => 01-11 09:00, 02-08 09:00, 03-08 09:00
    every last friday | 0 9 * * 5L => 12-25 09:00, 01-29 09:00, 02-26 09:00
    every month on the 31st | last day of every month | 0 9 L * * => 12-31 09:00, 01-31 09:00, 02-28 09:00
    on the 1st and 15th of every month at noon => 01-01 12:00, 01-15 12:00, 02-01 12:00
    every 3 months on the 1st => 01-01 09:00, 04-01 09:00, 07-01 09:00
    every 2 years on jan 1 => 01-01 09:00, 01-01 09:00, 01-01 09:00
    every day at 9am from jan 4 to jan 5 => 01-04 09:00, 01-05 09:00
    every year on feb 29 => 02-28 09:00, 02-29 09:00, 02-28 09:00
    weekdays 11:00 | mon-fri 11am | every day from monday to friday at 11 | every day except weekends at 11am | 0 11 * * MON-FRI => 12-21 11:00, 12-22 11:00, 12-23 11:00
    every mon, wed & fri 7pm | mondays, wednesdays and fridays at 19:00 => 12-21 19:00, 12-23 19:00, 12-25 19:00
    every day at 9am and 5pm | every 8 hours from 9am to 5pm => 12-21 17:00, 12-22 09:00, 12-22 17:00
    every 2 hours starting 9am | tomorrow 9am every 2h => 12-22 09:00, 12-22 11:00, 12-22 13:00
    every hour at :15 => 12-21 10:15, 12-21 11:15, 12-21 12:15
    every week starting jan 4 at 6pm | every monday 6pm from jan 4 => 01-04 18:00, 01-11 18:00, 01-18 18:00
    every day starting march 14 2:30am => 03-14 03:30, 03-15 02:30, 03-16 02:30
    every day at 9am 2 times | every day at 9am until wednesday | every day at 9am starting tomorrow for 2 days | 0 9 * * * for 2 times => 12-22 09:00, 12-23 09:00
    every 1h until 12:30 | hourly x2 | every hour for 2 hours => 12-21 11:00, 12-21 12:00
    0 0 * * 7 | 0 0 * * 0 | 0 0 ? * sun | @weekly | every sunday at midnight => 12-27 00:00, 01-03 00:00, 01-10 00:00
    0 9 23 * 5 => 12-23 09:00, 12-25 09:00, 01-01 09:00
    0 9 * * fri-mon => 12-25 09:00, 12-26 09:00, 12-27 09:00
    every15m | repeat every 15 minutes forever => 12-21 10:15, 12-21 10:30, 12-21 10:45
    every second hour | 2-hourly => 12-21 12:00, 12-21 14:00, 12-21 16:00
    every 24 hours at 8pm | daily - 8pm | 20h every single day => 12-21 20:00, 12-22 20:00, 12-23 20:00
    M-F 11am | every week day at 11 | every day but sat and sun at 11 => 12-21 11:00, 12-22 11:00, 12-23 11:00
    MWF 7pm | every mon-wed-fri 7pm | every monday and every wednesday and every friday 7pm => 12-21 19:00, 12-23 19:00, 12-25 19:00
    alternate fridays 5pm | biweekly on friday at 5pm => 12-25 17:00, 01-08 17:00, 01-22 17:00
    monthly on day 1 | start of each month => 01-01 09:00, 02-01 09:00, 03-01 09:00
    twice a day at 9am and 5pm | every 8 hours 9am-5pm => 12-21 17:00, 12-22 09:00, 12-22 17:00
    every hour at half past | every hour on the half hour => 12-21 10:30, 12-21 11:30, 12-21 12:30
    daily 9am twice | daily 9am (2 times) | daily 9am, ends wednesday => 12-22 09:00, 12-23 09:00
    0 15 * * * Europe/Berlin | every day at 2pm UTC => 12-22 09:00, 12-23 09:00, 12-24 09:00`),
)('reads %s', (text, expected) => expect(runs(text)).toBe(expected))

test.each(
  table(`
    30 | in 30 | 1h 30 | 1h30 | 1y2m3d | 1.5 months | 1800 hours | 5m 5m | tomorrow at 3 | friday 13 | today => ambiguous
    next friday | tomorrow at midnight | 3/4 | 03.04.2027 | january | 3pm 4pm | monday and thursday 9am | tomorrow in 2 hours => ambiguous
    9am IST | july 4 5pm EST | 9am in the evening | biweekly | every second monday | every day at 8 and 10pm => ambiguous
    every 2 hours at 9am | every day next week | every hour tomorrow | every day until friday at 9am | every 7 minutes on weekdays => ambiguous
    17.30h | 1.30 hours | 1.000 minutes | 3 times daily | twice a week | a week from monday | 5pm this week | every day this week => ambiguous
    13pm | 25:00 | 24:01 | 9:60 | feb 30 | april 31 | 2027-13-01 | 13/13/2027 | thursday dec 25 | the 32nd | every feb 30 => impossible
    */90 * * * * | 0 24 * * * | 0 9 0 * * | 0 9 * * 8 | 0 0 30 2 * | every day 0 times | every day 1001 times => impossible
    the 5th of this month | -5m | now | last night | last friday | dec 21 9am | may 5 2020 | 0001-01-01 | this monday 9am | every day until 2020-01-01 => past
    every year on jan 1 200 times | every 1y 200 times | 101 years | 9999-01-01 | every 200 years | 99999999999999999999999d => too-far
    9am utc+25 | 9am Europe/Atlantis => zone
    10²m | 1:30 hours | 9am-5pm | 9:00-10:00 | dec 10-12 | 0 9 * * | @reboot | UTC | 10m 3 times => unreadable`),
)('refuses %s', (text, reason) => {
  const error = refusal(text)
  expect(error.reason).toBe(reason)
  expect(error.message).toMatch(/`.+`/)
})

test.each(
  table(`
    10m Tea => Tea
    in a few minutes => few
    tomorrow 9am sharpish => sharpish
    9am christmas => christmas
    10m turkey => turkey
    every blue moon => blue
    every day at 9am except holidays => except
    tomorrow 9am Mars/Olympus => mars/olympus`),
)('%s is refused, naming the leftover word', (text, word) => {
  expect(refusal(text).message.toLowerCase()).toContain(`\`${word.toLowerCase()}\``)
})

test('a refusal cannot be made to hold formatting or grow without limit', () => {
  expect(refusal('10m x`**y**`z').message).toContain('`x **y** z`')
  expect(refusal(`10m ${'y'.repeat(190)}`).message.length).toBeLessThan(200)
  expect(refusal('1m '.repeat(100_000)).message).toContain('at most 200 characters')
})

test('a short zone name that several places share means the one the person lives in', () => {
  expect(parseSchedule('9am IST', { now, zone: 'Asia/Kolkata' }).zone).toBe('Asia/Kolkata')
  expect(parseSchedule('9am CST', { now, zone: 'Asia/Shanghai' }).zone).toBe('Asia/Shanghai')
  expect(parseSchedule('9am CST', { now, zone: 'Europe/Paris' }).zone).toBe('America/Chicago')
})

test('a reading says whether the zone mattered, and what was assumed', () => {
  const read = (text) => readSchedule(text, { now, zone })
  expect(['10m', 'every 2h', '5pm UTC', '<t:1800000000>'].map((text) => read(text).usesZone)).not.toContain(
    true,
  )
  expect(['5pm', 'friday', '@daily', 'every 1h until 5pm'].map((text) => read(text).usesZone)).not.toContain(
    false,
  )
  expect(read('friday').notes).toEqual(['No time of day was given, so 09:00 is used.'])
  expect(read('5:30').notes[0]).toContain('read as morning')
  expect(read('friday 17:30').notes).toEqual([])
  expect(read('every friday at midnight').notes[0]).toContain('start of the day')
})

test('in the hour that clocks repeat, a seasonal name picks the pass', () => {
  const at = (name) => new Date(parseSchedule(`nov 7 1:30am ${name}`, { now, zone }).at).toISOString()
  expect(['EDT', 'EST'].map(at)).toEqual(['2027-11-07T05:30:00.000Z', '2027-11-07T06:30:00.000Z'])
})

test.each([
  'every 90 minutes',
  'every 1 month',
  'every 1 day 2 hours',
  'every day at 2:30am',
  'every day at 2:30am and 3:30am',
  'every day at 23:30 and 0:30',
  'every other friday at 9am and 5pm',
  'every month on the 31st',
  '30 * * * *',
  '0 0-3 * * 0',
])('"%s" ends after exactly the runs counted, across clock changes', (text) => {
  for (const zone of ['America/New_York', 'America/Nuuk', 'Australia/Lord_Howe']) {
    for (const now of [new Date('2027-03-13T12:00:00Z'), new Date('2027-10-30T12:00:00Z')]) {
      const runs = upcoming(parseSchedule(text, { now, zone }), now, 400)
      for (const count of [1, 2, 3, 30, 400])
        expect(parseSchedule(`${text} for ${count} times`, { now, zone }).until).toBe(+runs[count - 1])
    }
  }
})

test.each([
  'every 1 hour 30 minutes',
  'every weekday at 09:00',
  'every Monday and Thursday at 09:00 and 18:30',
  'every 2 weeks on Friday at 17:00',
  'every month on the last Friday at 17:00',
  'every month on the 1st and 15th at 12:00',
  'every month on the last day at 09:00',
  'every year on the 25th of December at 09:00',
  'every weekday, every 30 minutes from 09:00 to 17:00',
  'every day at 09:00, until Fri 25 Dec 2026, 23:59',
])('"%s" is described in the words that make it', (text) => {
  expect(describeSchedule(parseSchedule(text, { now, zone }))).toBe(text)
})

test('cron and instants are put in words', () => {
  expect(describeSchedule(parseSchedule('0 9 * * 1-5', { now, zone }))).toBe(
    'at 09:00, Monday through Friday',
  )
  expect(describeSchedule(parseSchedule('every friday the 13th', { now, zone }))).toContain(
    '13th when that is a Friday',
  )
  expect(formatInstant(now, 'Asia/Kathmandu')).toBe('Mon 21 Dec 2026, 20:45')
})
