import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CogworkError, ConfigError, messageOf } from '../../framework/core/errors.ts'
import { LIMITS } from '../../framework/core/limits.ts'
import { DiscordApp } from './discord-app.ts'
import { checkedSettings, findConfig, readLocalSettings, type TargetOptions, whereToSet } from './target.ts'
import { plain, print, printTable } from './terminal.ts'
import { addressFrom, WorkerApi } from './worker-api.ts'

export interface JobsOptions extends TargetOptions {
  local?: boolean
  json?: boolean
}

const FILTERS = ['scope', 'type', 'owner', 'creator', 'status', 'level', 'live'] as const

export type ListOptions = JobsOptions & { limit: number } & {
  [Filter in (typeof FILTERS)[number]]?: string | boolean
}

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
  history?: { hook: string; startedAt: number; endedAt: number; outcome: string; error?: string }[]
}

const LABEL_CHARS = 60

/** The bot that the options name; without any, the deployed one, or else the one that `npm start` runs. */
async function connect(options: JobsOptions): Promise<WorkerApi> {
  const config = findConfig(process.cwd())
  const root = config ? dirname(config) : process.cwd()
  const devFile = join(root, '.cogwork', 'dev.json')
  const dev: { url: string; adminToken: string } | undefined = existsSync(devFile)
    ? JSON.parse(readFileSync(devFile, 'utf8'))
    : undefined
  const local = readLocalSettings(root, options)
  const settings = checkedSettings(local.secrets)
  const nothingDeployed = !options.url && !options.env && !settings.token
  if (dev && (options.local || nothingDeployed || options.url === dev.url)) {
    return new WorkerApi(dev.url, dev.adminToken)
  }
  if (options.local) throw new CogworkError('not-running', `"npm start" is not running in ${root}.`)
  if (!settings.adminToken) {
    throw new ConfigError(
      'ADMIN_TOKEN',
      `Set ADMIN_TOKEN ${whereToSet(local)}, to the value that the Worker has.`,
    )
  }
  const app = !options.url && settings.token ? await DiscordApp.connect(settings) : undefined
  const url = options.url ?? addressFrom(app?.application.interactions_endpoint_url)
  if (!url) throw new CogworkError('no-url', "Give the Worker's address with --url or COGWORK_URL.")
  return new WorkerApi(url, settings.adminToken)
}

const pathOf = (id: string): string => `/jobs/${encodeURIComponent(id.trim())}`
const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2))
const time = (at: number | null): string =>
  at === null ? '-' : new Date(at).toISOString().replace(/\.\d+/, '')

export async function listJobs(options: ListOptions): Promise<void> {
  const worker = await connect(options)
  const query = new URLSearchParams()
  for (const filter of FILTERS) if (options[filter]) query.set(filter, String(options[filter]).trim())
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
  const { history = [], ...fields } = job
  printTable(
    Object.entries(fields)
      .filter(([, value]) => value !== null && value !== '')
      .map(([name, value]) => [name, describe(name, value)]),
  )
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
