// The routes under /api that deal with many jobs, or with the whole bot.

import type { Context } from 'hono'
import type { Hono } from 'hono/tiny'
import { LIMITS } from '../core/limits.ts'
import { callUpkeep, type UpkeepStub } from '../jobs/upkeep/upkeep-stub.ts'
import { applyBulk, planBulk } from '../operator/bulk.ts'
import { countJobs, upcomingJobs } from '../operator/counts.ts'
import { checkLive } from '../operator/live-check.ts'
import { BULK_VERBS, RESTORE_PAGE } from '../operator/protocol.ts'
import { type Api, bodyOf, JOB_FILTERS, jobFilter } from './api-input.ts'
import { readBody } from './body.ts'
import { Input } from './input.ts'
import { invalid, Refusal } from './refusal.ts'

function bulkOf(c: Context<Api>) {
  const verb = BULK_VERBS.find((one) => one === c.req.param('verb'))
  if (!verb) throw new Refusal(404, 'not-found', `The verb must be one of ${BULK_VERBS.join(', ')}.`)
  const input = new Input(c.req.query(), [...JOB_FILTERS, 'all'])
  // In a list an empty filter is harmless. Here it is likely an unset variable, and would widen the operation.
  const empty = JOB_FILTERS.find((name) => input.raw(name) !== undefined && !input.text(name))
  if (empty) throw invalid(`${empty} is empty. Give it a value, or leave it out.`)
  const given = JOB_FILTERS.filter((name) => input.text(name)).map((name) => `${name}=${input.text(name)}`)
  if (given.length === 0 && !input.flag('all')) throw invalid('Give a filter, or all=true for every job.')
  return { verb, selection: jobFilter(input), wording: given.join(' ') || 'all' }
}

async function operate(
  c: Context<Api>,
  name: Parameters<UpkeepStub['operate']>[0],
  text: string,
): Promise<Response> {
  const json = await callUpkeep(c.env, (upkeep) => upkeep.operate(name, text))
  return c.body(json, 200, { 'content-type': 'application/json' })
}

const textOf = async (c: Context<Api>): Promise<string> =>
  new TextDecoder().decode(await readBody(c.req.raw, RESTORE_PAGE.maxBytes))

export function operatorRoutes(api: Hono<Api>): void {
  api.post('/backup', async (c) =>
    operate(c, 'backup', (await bodyOf(c, LIMITS.jobDataBytes, ['cursor'])).text('cursor') ?? ''),
  )
  api.post('/restore/survey', async (c) => operate(c, 'survey', await textOf(c)))
  api.post('/restore', async (c) => operate(c, 'restore', await textOf(c)))
  api.get('/counts', async (c) => Response.json(await countJobs(c.env)))
  api.get('/upcoming', async (c) =>
    Response.json(await upcomingJobs(c.env, new Input(c.req.query(), ['cursor']).text('cursor'))),
  )
  api.post('/live-check', async (c) => {
    const channel = (await bodyOf(c, 0, ['channel'])).text('channel') ?? ''
    if (!/^\d{1,20}$/.test(channel)) throw invalid("channel must be a channel's id.")
    const findings = checkLive(c.var.runtime, channel)
    // What it posts is removed even if the caller hangs up.
    c.executionCtx.waitUntil(findings)
    return Response.json({ findings: await findings })
  })
  api.get('/bulk/:verb', async (c) => {
    const { verb, selection } = bulkOf(c)
    return Response.json(await planBulk(c.var.runtime, verb, selection))
  })
  api.post('/bulk/:verb', async (c) => {
    const bulk = bulkOf(c)
    const body = await bodyOf(c, 0, ['reason', 'cursor'])
    return Response.json(
      await applyBulk(c.var.runtime, { ...bulk, reason: body.text('reason'), cursor: body.text('cursor') }),
    )
  })
}
