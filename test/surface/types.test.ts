// Which changes to a small package's source count as breaks, from the compiler to the comparison.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { REPO } from '../../scripts/release.ts'
import { fromRecord, toRecord } from './surface.ts'
import { typeBreaks } from './types/compare.ts'
import { openCompiler } from './types/read.ts'

const SOURCE = `
interface JobHost { record: string }
export type Status = 'idle' | 'done'
export interface JobInfo { id: string; status: Status; reason: string | null }
export interface SendOptions { delay?: string | number; key?: string; check?(job: JobInfo): boolean }
export interface Queue { push(item: string): Promise<void> }
export type Outcome = { ok: true; value: string } | { ok: false; error: Error }
export const LIMITS = { jobs: 100 } as const
export declare function send(text: string, options?: SendOptions): Promise<JobInfo>
export declare function useQueue(queue: Queue): Outcome
export declare function wait(name: string): string
export declare function wait(id: number): number
export declare abstract class Job<Data extends object = object> {
  #host: JobHost
  static timeout: string | number
  data: Data
  constructor(host: JobHost)
  /** @internal */
  poke(): void
  abstract onRun(): unknown
  onStop?(reason: { by: string }): unknown
  sleep(duration: string | number): Promise<void>
  kill(jobs: readonly JobInfo[]): void
}
export declare abstract class EventJob extends Job { events: string[] }
export declare class JobError extends Error { constructor(code: Status) }
export declare function start(job: Job): void
`

const BREAKS = [
  ['export declare function useQueue', 'declare function useQueue', 'pkg: useQueue is no longer exported'],
  ['export type Status', 'type Status', 'pkg: Status is no longer exported'],
  [
    'export declare class JobError',
    'export type { JobError }; declare class JobError',
    'pkg: JobError is no longer exported',
  ],
  ['duration: string | number', 'duration: number', 'Job.sleep(argument 1) has lost string'],
  ['jobs: readonly JobInfo[]', 'jobs: JobInfo[]', 'Job.kill(argument 1) was ReadonlyArray, and is Array'],
  ['start(job: Job)', 'start(job: EventJob)', 'pkg: start(argument 1).events has become required'],
  ['options?: SendOptions', 'options: SendOptions', 'pkg: send needs 2 arguments, not 1'],
  [', options?: SendOptions', '', 'pkg: send(argument 2) is gone'],
  ['delay?: string | number', 'delay?: string', 'SendOptions.delay has lost number'],
  ['key?: string;', '', 'SendOptions.key is gone'],
  ['key?: string;', 'key: string;', 'SendOptions.key has become required'],
  ['key?: string;', 'key?: string; owner: string;', 'SendOptions.owner has become required'],
  [
    '(job: JobInfo): boolean',
    '(job: { id: string }): boolean',
    'SendOptions.check(argument 1).status is gone',
  ],
  ['Queue { push', 'Queue { size(): number; push', 'Queue.size has become required'],
  ['Promise<JobInfo>', 'Promise<JobInfo | null>', 'pkg: send() may now be null'],
  ['Promise<JobInfo>', 'Promise<any>', 'pkg: send() was { id, status, reason }, and is any'],
  ['{ id: string; status', '{ status', 'JobInfo.id is gone'],
  ['{ id: string; status', '{ id?: string; status', 'JobInfo.id has become optional'],
  ['status: Status', 'status: string', "JobInfo.status has lost 'idle'"],
  ["'idle' | 'done'", "'idle' | 'ended'", "Status has lost 'done'"],
  ['ok: true; value: string', 'ok: true', 'Outcome.value is gone'],
  ['export declare function wait(id: number): number', '', 'pkg: wait() was number, and is string'],
  ['timeout: string | number', 'timeout: number', 'typeof Job.timeout has lost string'],
  ['Data extends object = object', 'Data extends object', 'Job<type argument 1> has become required'],
  [
    'Data extends object = object',
    'Data extends Error = Error',
    'Job<type argument 1> was object, and is Error',
  ],
  ['  sleep(', '  private sleep(', 'Job.sleep is gone'],
  ['  sleep(', '  abstract onInit(): void\n  sleep(', 'Job.onInit has become required'],
  ['{ by: string }', '{ cause: string }', 'Job.onStop(argument 1).by is gone'],
  ['EventJob extends Job', 'EventJob', 'EventJob.sleep is gone'],
  ['(code: Status)', '(code: Status, text: string)', 'typeof JobError needs 2 arguments, not 1'],
]

const ADDITIONS = [
  ['export const LIMITS', 'export const more = 1; export const LIMITS'],
  ['jobs: 100', 'jobs: 200, feeds: 5'],
  ["'idle' | 'done'", "'idle' | 'held' | 'done'"],
  ['error: Error }', "error: Error } | { ok: 'later' }"],
  ['{ id: string; status', '{ id: string; cog: string; status'],
  ['reason: string | null', 'reason: string'],
  ['key?: string;', 'key?: string | number; owner?: string;'],
  ['(job: JobInfo): boolean', '(job: JobInfo, now: number): boolean | Promise<boolean>'],
  ['Queue { push', 'Queue { size?(): number; push'],
  ['options?: SendOptions', 'options?: SendOptions | string, more?: number'],
  ['{ by: string }', '{ by: string; at: number }'],
  ['  sleep(', '  #more: number\n  nap(): void\n  onInit?(): void\n  sleep('],
  ['timeout: string | number', 'timeout: string | number | Date'],
  ['{ record: string }', '{ state: number }'],
  ['constructor(host: JobHost)', 'constructor(journal: string[], clock: Date)'],
  ['poke(): void', 'prod(): void'],
  [/Data\b/g, 'State'],
  [
    /export interface JobInfo \{ id: string;/g,
    'interface Base { id: string }\nexport interface JobInfo extends Base {',
  ],
  [/export interface Queue (.*)/g, 'export type Queue = $1'],
]

const folder = mkdtempSync(join(tmpdir(), 'cogwork-surface-'))
const files = new Map()
let compiler
let released

beforeAll(() => {
  for (const source of [SOURCE, ...[...BREAKS, ...ADDITIONS].map(([from, to]) => SOURCE.replace(from, to))]) {
    const file = join(folder, `${files.size}.ts`)
    if (!files.has(source)) writeFileSync(file, source)
    files.set(source, files.get(source) ?? file)
  }
  compiler = openCompiler(join(REPO, 'tsconfig.base.json'), [...files.values()])
  released = fromRecord(toRecord({ facts: {}, types: compiler.read({ pkg: files.get(SOURCE) }) })).types
})
afterAll(() => {
  compiler?.[Symbol.dispose]()
  rmSync(folder, { recursive: true })
})

function breaksAfter(from, to) {
  const source = SOURCE.replace(from, to)
  expect(source).not.toBe(SOURCE)
  return typeBreaks(released, compiler.read({ pkg: files.get(source) }))
}

test.each(BREAKS)('changing %j to %j is a break', (from, to, problem) => {
  expect(breaksAfter(from, to)).toContain(problem)
})

test.each(ADDITIONS)('changing %s to %j is none', (from, to) => {
  expect(breaksAfter(from, to)).toEqual([])
})
