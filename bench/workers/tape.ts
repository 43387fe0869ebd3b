// Wraps a Worker's handler, so that its CPU can be measured without that of D1 and the objects, which locally share
// its thread. It records their answers once, and can then give those answers in their place.

/** The answers to each kind of call, in order. */
type Tape = Record<string, unknown[]>
type Call = (...args: unknown[]) => Promise<unknown>
type Handler = Required<Pick<ExportedHandler<Bindings>, 'fetch' | 'scheduled'>>
interface Bindings {
  DB: D1Database
  JOBS: DurableObjectNamespace
  EVENT_BUS: DurableObjectNamespace
}

let tape: Tape = {}
let playing = false

async function answer(kind: string, real: () => Promise<unknown>): Promise<unknown> {
  const answers = tape[kind] ?? []
  if (playing && answers.length === 0) throw new Error(`No answer was recorded for ${kind}`)
  if (playing) return answers.shift()
  tape[kind] = answers
  const place = answers.push(null) - 1
  answers[place] = await real()
  return answers[place]
}

interface Statement {
  sql: string
  real(): D1PreparedStatement
}

const statement = (sql: string, real: () => D1PreparedStatement): Statement & Record<string, unknown> => ({
  sql,
  real,
  bind: (...values: unknown[]) => statement(sql, () => real().bind(...values)),
  all: () => answer(`all ${sql}`, () => real().all()),
  raw: () => answer(`raw ${sql}`, () => real().raw()),
  run: () => answer(`run ${sql}`, () => real().run()),
})

const database = (real: D1Database): object => ({
  prepare: (sql: string) => statement(sql, () => real.prepare(sql)),
  batch: (statements: Statement[]) =>
    answer(`batch ${statements.map(({ sql }) => sql)}`, () =>
      real.batch(statements.map((one) => one.real())),
    ),
})

const objects = (real: DurableObjectNamespace): object => ({
  getByName: (name: string) =>
    new Proxy(
      {},
      {
        get:
          (_, method: string): Call =>
          (...args) =>
            answer(method, () => (Reflect.get(real.getByName(name), method) as Call)(...args)),
      },
    ),
})

/** `GET /tape` gives what was recorded since the last one. `POST /tape` plays that from then on. */
export function taped(handler: Handler): Handler {
  let bindings: Bindings | undefined
  const wrap = (env: Bindings): Bindings => {
    const standIns = { DB: database(env.DB), JOBS: objects(env.JOBS), EVENT_BUS: objects(env.EVENT_BUS) }
    bindings ??= { ...env, ...standIns } as Bindings
    return bindings
  }
  return {
    async fetch(request, env, context) {
      if (!request.url.endsWith('/tape')) return handler.fetch(request, wrap(env), context)
      const recorded = Response.json(tape)
      playing = request.method === 'POST'
      tape = playing ? await request.json() : {}
      return recorded
    },
    scheduled: (controller, env, context) => handler.scheduled(controller, wrap(env), context),
  }
}
