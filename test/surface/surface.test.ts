// Today's package against the record of each release.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { RELEASES, REPO } from '../../scripts/release.ts'
import { factBreaks } from './facts.ts'
import { botFacts } from './from-bot.ts'
import { commandLineFacts, settingFacts } from './from-files.ts'
import { readRecord, readSurface } from './surface.ts'
import { typeBreaks } from './types/compare.ts'

let today: Awaited<ReturnType<typeof readSurface>>
beforeAll(async () => {
  today = await readSurface(REPO)
})
afterAll(() => today?.[Symbol.dispose]())

describe.each(Object.keys(RELEASES))('since %s', (version) => {
  test('no export has gone, and no type takes or gives less', () => {
    expect(typeBreaks(readRecord(version).types, today.types)).toEqual([])
  })

  test('no command, route, flag, setting or log field has gone or takes less', () => {
    expect(factBreaks(readRecord(version).facts, today.facts)).toEqual([])
  })
})

describe('the record of 0.1.0 notices', () => {
  const released = readRecord('0.1.0')
  const named = (list, name) => list.find((item) => (item.name ?? item.names[0]) === name)
  const drop = (list, item) => list.splice(list.indexOf(item), 1)
  const remindAdd = ({ commands }) => named(named(commands, 'remind').options, 'add').options
  const deploy = ({ cli }) => named(cli.commands, 'deploy').options
  const answer = ({ answers }, request) => answers.find((one) => one.request === request)

  /** The breaks that a change to what today's bot showed would add. */
  function breaksAfter(change) {
    const seen = structuredClone(today.seen)
    const factsOf = () => ({
      ...botFacts(seen),
      ...commandLineFacts(seen.cli),
      ...settingFacts(seen.sources),
    })
    const before = new Set(factBreaks(released.facts, factsOf()))
    change(seen)
    return factBreaks(released.facts, factsOf()).filter((problem) => !before.has(problem))
  }

  test.each([
    ['command ping is gone', ({ commands }) => drop(commands, named(commands, 'ping'))],
    ['command remind add > dm is gone', (seen) => drop(remindAdd(seen), named(remindAdd(seen), 'dm'))],
    ['command remind add > dm has become required', (seen) => (named(remindAdd(seen), 'dm').required = true)],
    ['command remind add > dm was type 5, and is type 3', (seen) => (named(remindAdd(seen), 'dm').type = 3)],
    [
      'command remind add > text has a lower maximum',
      (seen) => (named(remindAdd(seen), 'text').max_length = 9),
    ],
    [
      'command remind add > count has a higher minimum',
      (seen) => (named(remindAdd(seen), 'count').min_value = 9),
    ],
    [
      'command remind add > when accepts fewer choices',
      (seen) => (named(remindAdd(seen), 'when').choices = [{ value: '1h' }]),
    ],
    [
      'command remind add > why is new and required',
      (seen) => remindAdd(seen).push({ name: 'why', type: 3, required: true }),
    ],
    [
      'route GET /api/commands was 200, and is 404',
      (seen) => (answer(seen, 'GET /api/commands').status = 404),
    ],
    [
      'route GET /api/jobs/:id > .label is gone',
      (seen) => delete answer(seen, 'GET /api/jobs/:id').body.label,
    ],
    [
      'cli cogwork deploy > --dry-run is gone',
      (seen) =>
        drop(
          deploy(seen),
          deploy(seen).find(({ long }) => long === '--dry-run'),
        ),
    ],
    [
      'cli cogwork deploy > --yes is new and required',
      (seen) => deploy(seen).push({ long: '--yes', mandatory: true }),
    ],
    [
      'setting COG_IGNORE is gone',
      (seen) => (seen.sources = seen.sources.replaceAll("('COG_IGNORE'", "('COGS_OFF'")),
    ],
    [
      'log job.run ok > .latenessMs is gone',
      ({ lines }) => delete lines.find(({ jobType }) => jobType === 'reminder').latenessMs,
    ],
  ])('that %s', (problem, change) => {
    expect(breaksAfter(change)).toEqual([problem])
  })

  test('nothing in additions', () => {
    const add = (seen) => {
      seen.commands.push({ name: 'brand-new', options: [{ name: 'what', type: 3, required: true }] })
      remindAdd(seen).push({ name: 'why', type: 3 })
      deploy(seen).push({ long: '--yes' })
      answer(seen, 'GET /health').body.more = 1
      seen.lines[0].more = 1
      seen.sources += "config.get('BRAND_NEW')"
    }
    expect(breaksAfter(add)).toEqual([])
  })

  test('that an export is gone', () => {
    const { 'cogwork/time: upcoming': _, ...values } = today.types.values
    const changed = { values, types: today.types.types, definition: (name) => today.types.definition(name) }
    expect(typeBreaks(released.types, changed)).toContain('cogwork/time: upcoming is no longer exported')
  })
})
