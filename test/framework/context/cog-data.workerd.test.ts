import { Job, setting } from 'cogwork'
import { sql } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { describe, expect, test } from 'vitest'
import { openDatabase } from '../../../src/framework/db/database.ts'
import { CallerContext } from '../../../src/framework/jobs/api/caller-context.ts'
import { PersonalData } from '../../../src/framework/privacy/personal-data.ts'
import { GUILD, startEngine } from '../../support/engine.ts'

const scores = sqliteTable('scores', { scope: text().notNull(), who: text().notNull(), points: integer() })
const FIRST =
  'CREATE TABLE scores (scope TEXT NOT NULL, who TEXT NOT NULL, points INTEGER, PRIMARY KEY (scope, who));'
const board = (more = {}) => ({
  name: 'board',
  tables: [{ table: scores, scope: scores.scope, user: scores.who }],
  migrations: { '1_scores': FIRST },
  ...more,
})
const range = (length) => Array.from({ length }, (_, index) => index)

describe('settings.update', () => {
  const list = setting('test.list')
  const append = (ctx, item) => ctx.settings.update(list, (old = []) => [...old, item])

  test('loses none of 300 changes at once from three isolates', async () => {
    const engine = await startEngine([])
    const { runtime } = engine
    const isolates = range(3).map(() => ({ ...runtime, db: openDatabase(runtime.env.DB) }))
    const from = (index) => new CallerContext({ ...engine.caller(), runtime: isolates[index % 3] })
    const answers = await Promise.all(range(300).map((index) => append(from(index), index)))
    expect(answers.map((answer) => answer.at(-1))).toEqual(range(300))
    expect((await engine.as().settings.get(list)).toSorted((a, b) => a - b)).toEqual(range(300))
    expect(engine.d1.queries).toBeLessThan(100)
  })

  test('a repeat changes nothing, and a refusal harms no other change', async () => {
    const engine = await startEngine([])
    const { settings } = engine.as()
    const results = await Promise.allSettled([
      append(engine.as({ origin: 'same' }), 1),
      settings.update(list, () => 'x'.repeat(20_000)),
      settings.update(list, async () => []),
      append(engine.as(), 2),
    ])
    expect(results.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      'too-large',
      'not-storable',
      undefined,
    ])
    expect((await append(engine.as({ origin: 'same' }), 1)).toSorted()).toEqual([1, 2])
    await settings.update(list, () => undefined)
    expect(await settings.keys()).toEqual([])
  })

  test('keys are listed by prefix, within the scope', async () => {
    const engine = await startEngine([])
    const { settings } = engine.as()
    for (const key of ['a%.2', 'a%.😀', 'a%.1', 'ab.1']) await settings.set(setting(key), 1)
    await engine.as({ scope: 'guild:2' }).settings.set(setting('a%.3'), 1)
    expect(await settings.keys('a%.')).toEqual(['a%.1', 'a%.2', 'a%.😀'])
    expect(await settings.keys('a', { after: 'a%.😀' })).toEqual(['ab.1'])
  })
})

describe("a cog's tables", () => {
  test('are made once, in order, by whoever first needs them, and a later migration keeps the rows', async () => {
    const engine = await startEngine([board()])
    const add = (who) => engine.as().db.insert(scores).values({ scope: GUILD, who, points: 1 })
    await Promise.all([add('1'), add('2'), add('3')])
    const migrations = {
      '10_double': 'UPDATE scores SET points = points * 2',
      '9_add': 'UPDATE scores SET points = points + 1; -- first',
      '1_scores': FIRST.replace('INTEGER', 'REAL'),
    }
    for (const _ of range(2)) {
      await engine.deploy([board({ migrations })])
      expect(await engine.as().db.select({ points: scores.points }).from(scores)).toEqual(
        range(3).map(() => ({ points: 4 })),
      )
    }
    expect(engine.logs).toContainEqual(expect.objectContaining({ level: 'warn', code: 'migration-edited' }))
  })

  test('a migration that fails leaves nothing, names its cause and harms no other cog', async () => {
    const notes = sqliteTable('notes', { text: text() })
    const broken = {
      name: 'notes',
      tables: [{ table: notes }],
      migrations: { one: 'CREATE TABLE notes (text); DROP TABLE nope' },
    }
    const engine = await startEngine([broken, board()])
    await expect(engine.as().db.select().from(notes)).rejects.toThrow(/notes\/one could not be applied.*nope/)
    expect(await engine.query("SELECT name FROM sqlite_master WHERE name = 'notes'")).toEqual([])
    expect(await engine.as().db.select().from(scores)).toEqual([])
  })

  test('a job writes once through replays and an outage', async () => {
    class Award extends Job {
      static type = 'award'
      async onRun() {
        await this.db.insert(scores).values({ scope: this.scope, who: '1', points: 1 })
        await this.sleep('1h')
        const [[row]] = await this.db.batch([
          this.db.update(scores).set({ points: sql`points + 1` }).returning(),
        ])
        await this.sleep('1h')
        return row.points
      }
    }
    const engine = await startEngine([board({ jobs: [Award] })])
    const job = await engine.jobs.createAndRegister(Award)
    await engine.advance('59m')
    engine.d1.down = true
    await engine.advance('62s')
    engine.d1.down = false
    await engine.evictAll()
    await engine.advance('2h')
    expect(await job.waitUntilDone()).toMatchObject({ status: 'completed', result: 2 })
    expect(await engine.query('SELECT points FROM scores')).toEqual([{ points: 2 }])
  })

  test('a handler repeats no write, and an error quotes no values', async () => {
    const engine = await startEngine([board()])
    const add = () => engine.as().db.insert(scores).values({ scope: GUILD, who: 'private words' })
    await add()
    const error = await add().catch((thrown) => thrown)
    expect(error).toMatchObject({
      code: 'query',
      retryable: false,
      message: expect.stringContaining('UNIQUE'),
    })
    expect(`${error.message} ${error.cause}`).not.toContain('private')
    Object.assign(engine.d1, { down: true, queries: 0 })
    await expect(add()).rejects.toThrow('down')
    expect(engine.d1.queries).toBe(1)
  })

  test("join a person's export and erasure, and a departed server's purge", async () => {
    const calls = []
    const data = {
      export: (_, userId) => ({ avatar: userId }),
      erase: (_, userId) => calls.push(`erase ${userId}`),
      purge: (ctx) => calls.push(`purge ${ctx.scope}`),
    }
    const engine = await startEngine([board({ data })])
    const { db } = engine.as()
    const rows = [
      [GUILD, '7'],
      ['guild:2', '7'],
      ['user:7', '0'],
      [GUILD, '8'],
      ['1', '9'],
      ['guild:2', '8'],
    ]
    await db.insert(scores).values(rows.map(([scope, who]) => ({ scope, who })))
    const mine = new PersonalData({ ...engine.caller(), user: { id: '7' } })
    const exported = await mine.export()
    expect(exported).toMatchObject({ complete: true, cogs: { board: { avatar: '7' } } })
    expect(exported.tables.scores.map(({ who }) => who).toSorted()).toEqual(['0', '7', '7'])
    expect(await mine.erase()).toMatchObject({ rows: 3 })
    await engine.query(
      'INSERT INTO departures (scope, left_at, jobs_ended, purge_at) VALUES (?, 1, 1, 1)',
      GUILD,
    )
    await engine.cron()
    expect(await db.select().from(scores)).toMatchObject([{ scope: 'guild:2', who: '8' }])
    expect(calls).toEqual(['erase 7', `purge ${GUILD}`])
  })

  test.each([
    [{ tables: [scores] }, 'as { table, scope, user }'],
    [{ tables: [{ table: scores, user: scores.userId }] }, 'must be one of its columns'],
    [{ tables: [{ table: scores, owner: scores.who }] }, 'and not owner'],
    [{ tables: [{ table: sqliteTable('Settings', { id: text() }) }] }, "one of the framework's"],
    [{ migrations: [FIRST] }, 'under names'],
    [{ migrations: {} }, 'needs migrations'],
  ])('a wrong declaration fails the cog: %#', async (fields, reason) => {
    const { runtime } = await startEngine([board(fields)])
    expect(runtime.cogs.report.cogs).toMatchObject([
      { status: 'failed', reason: expect.stringContaining(reason) },
    ])
  })
})
