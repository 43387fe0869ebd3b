import { join } from 'node:path'
import { defineConfig } from 'vitest/config'

const root = join(import.meta.dirname, '../..')

export default defineConfig({
  root,
  resolve: { alias: { 'cogwork/testing': join(root, 'src/tools/testing/index.ts') } },
  test: { include: ['test/upgrade/*.check.ts'], testTimeout: 180_000, hookTimeout: 900_000 },
})
