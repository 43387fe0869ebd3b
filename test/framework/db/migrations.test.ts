import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { MIGRATIONS } from '../../../src/framework/db/database.ts'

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
