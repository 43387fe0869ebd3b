// The operator's routes under /api. Whoever reaches them has shown ADMIN_TOKEN, and acts as SYSTEM.

import type { Context } from 'hono'
import { Hono } from 'hono/tiny'
import type { CommandServices } from '../commands/api/services.ts'
import { toApplicationCommands } from '../commands/compile/compile.ts'
import { migrate } from '../context/cog-tables.ts'
import { DirectEffects } from '../context/direct-effects.ts'
import { systemCaller } from '../context/system-caller.ts'
import type { Env } from '../core/env.ts'
import { notFound } from '../core/job-error.ts'
import { isRecord } from '../core/json.ts'
import { LIMITS } from '../core/limits.ts'
import { spend } from '../db/rate-windows.ts'
import { ancestry, BaseEvent, CustomEvent } from '../events/event.ts'
import { gatewayStatus, restartGateway } from '../gateway/control.ts'
import { namedEvent } from '../jobs/api/dispatch.ts'
import { JobManager } from '../jobs/api/manager.ts'
import { JOB_VERBS, type JobChange } from '../jobs/state/control.ts'
import { projectedUse } from '../jobs/upkeep/plan-use.ts'
import { parseSchedule } from '../time/index.ts'
import { type Api, bodyOf, JOB_FILTERS, jobFilter } from './api-input.ts'
import { Input } from './input.ts'
import { operatorRoutes } from './operator-routes.ts'
import { invalid, Refusal } from './refusal.ts'

const MINUTE_MS = 60_000

function idempotencyKey(c: Context<Api>): string | undefined {
  const key = c.req.header('idempotency-key')
  if (key === undefined || /^[!-~]{1,100}$/.test(key)) return key
  throw invalid('Idempotency-Key must be 1 to 100 ASCII characters, with no spaces.')
}

function managerOf(c: Context<Api>): JobManager {
  const caller = systemCaller(c.var.runtime, 'api')
  const key = idempotencyKey(c)
  return new JobManager(key ? { ...caller, effects: new DirectEffects(`api/${key}${c.req.path}`) } : caller)
}

async function listJobs(c: Context<Api>): Promise<Response> {
  const input = new Input(c.req.query(), [...JOB_FILTERS, 'limit', 'cursor'])
  const { scope = 'all', statuses, ...filter } = jobFilter(input)
  const paging = { limit: input.number('limit'), cursor: input.text('cursor') }
  return Response.json(await managerOf(c).find({ ...filter, ...paging, scope, status: statuses }))
}

async function showJob(c: Context<Api>, id: string) {
  const job = await managerOf(c).get(id)
  if (!job) throw notFound()
  return job
}

async function modifyJob(c: Context<Api>, id: string): Promise<Response> {
  const input = await bodyOf(c, LIMITS.jobDataBytes, ['when', 'zone', 'data'])
  const [when, zone, data] = [input.text('when'), input.text('zone'), input.raw('data')]
  if (data !== undefined && !isRecord(data)) throw invalid('data must be an object.')
  if (!when && !zone && !data) throw invalid('Give when, zone or data.')
  const change: JobChange = { data }
  if (when) {
    const home = zone ?? (await showJob(c, id)).schedule?.zone ?? 'UTC'
    change.schedule = parseSchedule(when, { now: new Date(Date.now()), zone: home })
  } else change.zone = zone
  return Response.json(await managerOf(c).modify(id, change))
}

async function controlJob(c: Context<Api>, id: string, given: string): Promise<Response> {
  if (given === 'modify') return modifyJob(c, id)
  const verb = JOB_VERBS.find((one) => one === given)
  if (!verb) throw new Refusal(404, 'not-found', `The verb must be one of ${JOB_VERBS.join(', ')}, modify.`)
  const input = await bodyOf(c, 0, ['reason'])
  return Response.json(await managerOf(c)[verb](id, input.text('reason')))
}

/** The event as its cog's class, if one has that name, so that whoever listens for the class hears it. */
function customEvent({ cogs }: CommandServices, name: string, data: unknown): BaseEvent {
  const eventClass = cogs.eventClasses.get(name)
  if (!eventClass) return namedEvent(name, data)
  if (ancestry(eventClass).includes(CustomEvent)) return Reflect.construct(BaseEvent, [data], eventClass)
  throw invalid(`${name} is a built-in event. Only custom events can be sent.`)
}

async function postEvent(c: Context<Api>): Promise<Response> {
  const { runtime } = c.var
  const input = await bodyOf(c, LIMITS.customEventBytes, ['name', 'scope', 'data'])
  const name = input.text('name')
  if (!name) throw invalid('Give the event a name, such as shop.order.placed.')
  const event = customEvent(runtime, name, input.raw('data') ?? null)
  const options = { scope: input.scope('scope'), id: idempotencyKey(c) }
  const resetsAt = await spend(runtime.db, 'api/events', LIMITS.apiEventsPerMinute, MINUTE_MS)
  if (resetsAt !== null) {
    throw new Refusal(429, 'rate-limited', `The limit is ${LIMITS.apiEventsPerMinute} events a minute.`, {
      'retry-after': String(Math.max(1, Math.ceil((resetsAt - Date.now()) / 1000))),
    })
  }
  const { id, fresh, results } = await managerOf(c).dispatch(event, options)
  return Response.json(
    { id, fresh, listeners: results.map(({ listener }) => listener) },
    { status: fresh ? 202 : 200 },
  )
}

export function createApi(getRuntime: (env: Env) => Promise<CommandServices>): Hono<Api> {
  const api = new Hono<Api>()
  api.use(async (c, next) => {
    c.set('runtime', await getRuntime(c.env))
    await next()
  })
  api.get('/jobs', listJobs)
  api.get('/jobs/:id', async (c) => {
    const job = await showJob(c, c.req.param('id'))
    return Response.json({ ...job, steps: await job.steps() })
  })
  api.post('/jobs/:id/:verb', (c) => controlJob(c, c.req.param('id'), c.req.param('verb')))
  api.get('/audit', async (c) => {
    const input = new Input(c.req.query(), ['scope', 'target', 'limit', 'cursor'])
    const filter = {
      target: input.text('target'),
      limit: input.number('limit'),
      cursor: input.text('cursor'),
    }
    return Response.json(await managerOf(c).audit({ ...filter, scope: input.scope('scope') ?? 'all' }))
  })
  api.get('/usage', async (c) => Response.json(await projectedUse(c.var.runtime)))
  api.get('/cogs', (c) => Response.json(c.var.runtime.cogs.report))
  api.get('/commands', (c) => {
    const commands = [...c.var.runtime.cogs.cogs.values()].flatMap((cog) => cog.commands ?? [])
    return Response.json(commands.flatMap(toApplicationCommands))
  })
  api.post('/migrations', async (c) => {
    const { env, cogs } = c.var.runtime
    const applied = await migrate(env, cogs.schemas).catch((error) => {
      throw error?.code === 'migration' ? new Refusal(409, error.code, error.message) : error
    })
    return Response.json({ applied })
  })
  api.post('/events', postEvent)
  api.post('/gateway/restart', async (c) => {
    const { runtime } = c.var
    if (runtime.settings.gatewayIntents.length === 0) {
      throw new Refusal(409, 'no-gateway', 'The Gateway is off. Set GATEWAY_INTENTS to turn it on.')
    }
    await restartGateway(runtime)
    return Response.json(await gatewayStatus(runtime))
  })
  operatorRoutes(api)
  return api
}
