import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { DatabaseSync } from 'node:sqlite'
import { expect, onTestFinished, test } from 'vitest'
import { MIGRATIONS } from '../../../src/framework/db/database.ts'
import { splitsTrigger } from '../../tools/cli/remote-d1.ts'

const sqlFiles = (folder) => readdirSync(folder).filter((name) => name.endsWith('.sql'))

test('the code knows every migration', () => {
  expect(sqlFiles('migrations')).toEqual(MIGRATIONS)
})

test('the migrations give the schema that the code uses', () => {
  mkdirSync('.cogwork', { recursive: true })
  const copy = mkdtempSync('.cogwork/migrations-')
  onTestFinished(() => rmSync(copy, { recursive: true }))
  cpSync('migrations', copy, { recursive: true })
  const generate = [
    'generate',
    '--dialect',
    'sqlite',
    '--schema',
    'src/framework/db/schema.ts',
    '--out',
    copy,
  ]
  const output = execFileSync(process.execPath, ['node_modules/drizzle-kit/bin.cjs', ...generate], {
    encoding: 'utf8',
  })
  expect(output).toContain('No schema changes')
  expect(sqlFiles(copy)).toEqual(MIGRATIONS)
})

test.each(MIGRATIONS)('remote D1 can read %s', (name) => {
  expect(splitsTrigger(readFileSync(`migrations/${name}`, 'utf8'))).toBe(false)
})

test('the first two migrations give the schema of 0.1.0, white space aside', () => {
  using db = new DatabaseSync(':memory:')
  for (const name of MIGRATIONS.slice(0, 2)) db.exec(readFileSync(`migrations/${name}`, 'utf8'))
  const schema = db.prepare('select sql from sqlite_master where sql not null order by name').all()
  const text = schema.map(({ sql }) => String(sql).replace(/\s+/g, ' ')).join('\n')
  expect(createHash('sha256').update(text).digest('hex')).toBe(
    'd9f6c26358bb7b970db81b4ca40809a319964502d6d35a0f5637c76dea7c5a39',
  )
})
