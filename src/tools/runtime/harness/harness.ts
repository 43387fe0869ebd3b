// Loaded into workerd beside an unchanged bundle, and before it. Nothing here is ever deployed.
import { type D1, Database } from './database.ts'
import { type Controls, type HarnessOptions, type PlanState, WORKER_GLOBAL } from './protocol.ts'
import { Timeline } from './timeline.ts'

interface Harness {
  timeline: Timeline | undefined
  /** The handler behind the control socket. */
  control: { fetch(request: Request): Promise<Response> }
}

export function createHarness(
  env: Record<string, unknown>,
  { secret, state }: HarnessOptions,
  ledger?: (state?: PlanState) => PlanState | undefined,
): Harness {
  const database = new Database(env.DB as D1)
  const timeline = state && new Timeline(env, state)
  ledger?.(state?.plan)
  if (state && env.DB) {
    database.down = state.databaseDown
    database.intercept()
  }
  const controls: Controls = {
    query: (statements) => database.query(statements),
    async setDatabaseDown(down) {
      database.down = down
    },
    plan: async (plan) => ledger?.(plan),
    step: async (request) => (await timeline?.step(request)) ?? { alarms: [], busy: [] },
    loseAlarm: async (request) => (await timeline?.loseAlarm(request)) ?? false,
    readObjects: async (objects) => (await timeline?.readObjects(objects)) ?? [],
    async inspect(settings) {
      const worker = Reflect.get(globalThis, WORKER_GLOBAL) as Pick<Controls, 'inspect'> | undefined
      if (!worker) throw new Error('The Worker\'s main file must call createWorker from "cogwork".')
      return worker.inspect(settings)
    },
  }
  return {
    timeline,
    control: {
      async fetch(request) {
        if (request.headers.get('authorization') !== secret) return new Response(null, { status: 403 })
        const { name, input } = (await request.json()) as { name: keyof Controls; input: never }
        try {
          return Response.json({ output: await controls[name](input) })
        } catch (error) {
          return Response.json({ error: error instanceof Error ? error.message : String(error) })
        }
      },
    },
  }
}
