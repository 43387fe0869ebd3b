import { expect, test } from 'vitest'
import { splitSql } from '../../../src/framework/db/split-sql.ts'

test('a script is cut only between statements', () => {
  const trigger =
    'CREATE TRIGGER t AFTER INSERT ON a BEGIN\nSELECT CASE 1 WHEN 1 THEN 2 END;\nDELETE FROM b;\nEND'
  const script = `-- it's; first\nINSERT INTO "a;" VALUES ('x;''\n--y');--> statement-breakpoint\n${trigger};;/* ; */ SELECT [;]`
  expect(splitSql(script)).toEqual([
    `INSERT INTO "a;" VALUES ('x;''\n--y')`,
    trigger.replaceAll('\n', ' '),
    'SELECT [;]',
  ])
})
