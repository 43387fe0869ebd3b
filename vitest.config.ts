import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { cloudflareTest, readD1Migrations } from '@cloudflare/vitest-plugin'
import { defineConfig } from 'vitest/config'
import { findViolations, specPath } from './test/support/openapi/validator.ts'

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url))

const alias = [
  { find: /^cogwork$/, replacement: path('./src/framework/index.ts') },
  { find: /^cogwork\/cogs$/, replacement: path('./src/cogs/index.ts') },
  { find: /^cogwork\/time$/, replacement: path('./src/framework/time/index.ts') },
  { find: /^cogwork\/testing$/, replacement: path('./src/tools/testing/index.ts') },
]

// With DISCORD_OPENAPI set, all traffic with the simulator is checked against Discord's description.
const openApiSetup = (runtime: string): string[] =>
  specPath ? [path(`./test/support/openapi/setup-${runtime}.ts`)] : []

// `*.workerd.test.ts` runs inside workerd, beside the objects it tests. Every other test runs in Node.
export default defineConfig({
  test: {
    // Many tests wait on real timers, so two cores can keep three busy.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      {
        // As in the package's exports: Node gets the entry that does not need workerd.
        resolve: {
          alias: [{ find: /^cogwork$/, replacement: path('./src/framework/authoring.ts') }, ...alias],
        },
        test: {
          name: 'node',
          setupFiles: openApiSetup('node'),
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.workerd.test.ts'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        resolve: { alias },
        plugins: [
          cloudflareTest(async () => ({
            main: './test/support/worker.ts',
            miniflare: {
              compatibilityDate: '2026-12-01',
              serviceBindings: {
                OPENAPI: async (request) => Response.json(findViolations(await request.json())),
              },
              d1Databases: ['DB'],
              durableObjects: {
                JOBS: { className: 'JobObject', useSQLite: true },
                EVENT_BUS: { className: 'EventBus', useSQLite: true },
                PACER: { className: 'Pacer', useSQLite: true },
                GATEWAY: { className: 'Gateway', useSQLite: true },
              },
              bindings: { MIGRATIONS: await readD1Migrations(path('./migrations')) },
            },
          })),
        ],
        test: {
          name: 'workerd',
          setupFiles: openApiSetup('workerd'),
          include: ['test/**/*.workerd.test.ts'],
          testTimeout: 60_000,
          deps: { optimizer: { ssr: { enabled: true, include: ['itty-durable', 'discord-api-types/v10'] } } },
        },
      },
    ],
  },
})
