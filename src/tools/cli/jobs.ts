import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { LIMITS } from '../../framework/core/limits.ts'
import type { RunStep } from '../../framework/core/step.ts'
import type { Counts, Tally } from '../../framework/operator/protocol.ts'
import { type BotOptions, connect } from './connect.ts'
import { plain, print, printTable } from './terminal.ts'

export interface JobsOptions extends BotOptions {
  json?: boolean
}

const FILTERS = ['scope', 'type', 'owner', 'creator', 'status', 'level', 'live', 'held', 'text'] as const

export type Filters = { [Filter in (typeof FILTERS)[number]]?: string | boolean }
export type ListOptions = JobsOptions & Filters & { limit: number }

export interface ModifyOptions extends JobsOptions {
  when?: string
  zone?: string
  data?: string
}

/** A job as /api gives it. The Worker may be another version than this tool, so other fields are shown as they come. */
interface Job {
  id: string
  type: string
  scope: string
  status: string
  label: string
  nextRunAt: number | null
  steps?: RunStep[]
  history?: { hook: string; startedAt: number; endedAt: number; outcome: string; error?: string }[]
}

const LABEL_CHARS = 60

const pathOf = (id: string): string => `/jobs/${encodeURIComponent(id.trim())}`
export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2))
export const time = (at: number | null): string =>
  at === null ? '-' : new Date(at).toISOString().replace(/\.\d+/, '')

export function queryOf(filters: Filters): URLSearchParams {
  const given = FILTERS.filter((name) => filters[name] !== undefined)
  return new URLSearchParams(given.map((name): [string, string] => [name, String(filters[name]).trim()]))
}

export async function countJobs(options: JobsOptions): Promise<void> {
  const counts = await (await connect(options)).call<Counts>('/counts')
  if (options.json) return printJson(counts)
  const statuses = Object.keys(counts.statuses).sort()
  if (statuses.length === 0) return print('There are no jobs, other than completed ones.')
  const row = (name: string, tally: Tally): string[] => [
    name,
    ...statuses.map((one) => String(tally[one] ?? '-')),
  ]
  printTable([
    ['TYPE', ...statuses.map((status) => status.toUpperCase())],
    ...Object.entries(counts.types).map(([type, tally]) => row(type, tally)),
    row('(all)', counts.statuses),
  ])
}

export async function listJobs(options: ListOptions): Promise<void> {
  const worker = await connect(options)
  const query = queryOf(options)
  const jobs: Job[] = []
  let cursor: string | null = null
  do {
    if (cursor) query.set('cursor', cursor)
    query.set('limit', String(Math.min(LIMITS.pageSize, options.limit - jobs.length)))
    const page: { jobs: Job[]; cursor: string | null } = await worker.call(`/jobs?${query}`)
    jobs.push(...page.jobs)
    cursor = page.cursor
  } while (cursor && jobs.length < options.limit)

  if (options.json) printJson(jobs)
  else if (jobs.length === 0) print(`No jobs match at ${worker.url}.`)
  else {
    const rows = jobs.map(({ id, type, status, nextRunAt, scope, label }) => {
      return [id, type, status, time(nextRunAt), scope, [...label].slice(0, LABEL_CHARS).join('')]
    })
    printTable([['ID', 'TYPE', 'STATUS', 'NEXT RUN', 'SCOPE', 'LABEL'], ...rows])
  }
  if (cursor) console.error(`There are more than these ${jobs.length}. Raise --limit, or add a filter.`)
}

export async function showJob(id: string, options: JobsOptions): Promise<void> {
  const job = await (await connect(options)).call<Job>(pathOf(id))
  if (options.json) return printJson(job)
  const { history = [], steps = [], ...fields } = job
  printTable(
    Object.entries(fields)
      .filter(([, value]) => value !== null && value !== '')
      .map(([name, value]) => [name, describe(name, value)]),
  )
  if (steps.length > 0) {
    const rows = steps.map(({ name, target = '', state, startedAt, endedAt, nextAt, tries, error = '' }) => {
      const end = endedAt && startedAt ? `${endedAt - startedAt} ms` : nextAt ? `until ${time(nextAt)}` : ''
      return [time(startedAt), `${name} ${target}`.trim(), state, String(tries), end, error]
    })
    print()
    printTable([['STARTED', 'STEP', 'STATE', 'TRIES', 'TOOK', 'ERROR'], ...rows])
  }
  if (history.length === 0) return
  print()
  const runs = history.map(({ hook, startedAt, endedAt, outcome, error = '' }) => {
    return [time(startedAt), hook, outcome, `${endedAt - startedAt} ms`, error]
  })
  printTable([['STARTED', 'HOOK', 'OUTCOME', 'TOOK', 'ERROR'], ...runs])
}

function describe(name: string, value: unknown): string {
  if (name === 'nextRuns' && Array.isArray(value)) return value.map(time).join(', ') || '-'
  if (name.endsWith('At') && typeof value === 'number') return time(value)
  return typeof value === 'string' ? value : JSON.stringify(value)
}

export async function controlJob(
  id: string,
  verb: string,
  options: JobsOptions,
  body: object = {},
): Promise<void> {
  const job = await (await connect(options)).call<Job>(`${pathOf(id)}/${verb}`, body)
  if (options.json) return printJson(job)
  const next = job.nextRunAt ? `, next run ${time(job.nextRunAt)}` : ''
  print(plain(`${job.id} (${job.type}) is ${job.status}${next}.`))
}

export async function modifyJob(id: string, options: ModifyOptions): Promise<void> {
  const { when, zone } = options
  if (when === undefined && options.data === undefined) {
    throw new CogworkError('usage', 'Say what to change, with --when or --data.')
  }
  let data: unknown
  try {
    data = options.data === undefined ? undefined : JSON.parse(options.data)
  } catch (cause) {
    throw new CogworkError('usage', `--data is not JSON: ${messageOf(cause)}`, { cause })
  }
  await controlJob(id, 'modify', options, { when, zone, data })
}
