// `cogwork jobs start|pause|resume|kill`: one job by its id, or all that the list's filters find.
import { CogworkError } from '../../framework/core/errors.ts'
import type { BulkPage, BulkPlan } from '../../framework/operator/protocol.ts'
import { connect } from './connect.ts'
import { controlJob, type Filters, type JobsOptions, printJson, queryOf } from './jobs.ts'
import { confirm, counted, plain, print, printTable, progress } from './terminal.ts'

export interface BulkOptions extends JobsOptions, Filters {
  all?: boolean
  reason?: string
  yes?: boolean
}

export async function controlJobs(id: string | undefined, verb: string, options: BulkOptions): Promise<void> {
  const { reason } = options
  const query = queryOf(options)
  if (options.all) query.set('all', 'true')
  if ((id === undefined) === (query.size === 0)) {
    throw new CogworkError('usage', "Give either a job's id, or a filter such as --status failed, or --all.")
  }
  if (id !== undefined) return controlJob(id, verb, options, { reason })

  const worker = await connect(options)
  const path = `/bulk/${verb}?${query}`
  const plan = await worker.call<BulkPlan>(path)
  const say = options.json ? console.error : print
  say(plain(`${counted(plan.count, 'job')} to ${verb} at ${worker.url}.`))
  const total: Omit<BulkPage, 'cursor'> = { done: 0, refused: [] }
  if (plan.count > 0) {
    await confirm('Go ahead?', options.yes)
    const show = progress('Jobs', plan.count)
    for (let cursor: string | null = plan.cursor; cursor; ) {
      const page: BulkPage = await worker.insist(path, { cursor, reason })
      total.done += page.done
      total.refused.push(...page.refused)
      cursor = page.cursor
      show(total.done + total.refused.length)
    }
  }
  if (total.refused.length > 0) process.exitCode = 1
  if (options.json) return printJson({ count: plan.count, ...total })
  if (plan.count > 0) print(`${total.done} done, ${total.refused.length} refused.`)
  printTable(total.refused.map((job) => [job.id, job.message]))
}
