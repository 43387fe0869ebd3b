import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { REPO } from '../../tools/temp-project.ts'

test('handlers receive the types that their definitions imply', () => {
  const tsc = [join(REPO, 'node_modules/typescript/bin/tsc'), '-p', join(import.meta.dirname, 'types')]
  const { stdout, status } = spawnSync(process.execPath, tsc, { encoding: 'utf8' })
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 })
})
