import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { BULK_VERBS, type BulkVerb } from '../../../framework/operator/protocol.ts'
import { formatTime } from '../../pages/parts/clock.ts'
import { ACTIONS, Bulk } from './bulk.tsx'
import { Answer, Card, usePages } from './card.tsx'
import { JobDialog, type JobView, STATUSES, Status } from './job.tsx'
import { useAsked } from './server.ts'

export interface Filter {
  text: string
  /** A status, `live` or `held`. */
  status: string
  type: string
}

const PAGE_JOBS = 15

function queryOf({ text, status, type }: Filter): string {
  const state = status === 'live' || status === 'held' ? { [status]: 'true' } : { status }
  return String(
    new URLSearchParams(Object.entries({ text: text.trim(), type, ...state }).filter(([, value]) => value)),
  )
}

function List({ query }: { query: string }): VNode {
  const pages = usePages()
  const [shown, setShown] = useState<string>()
  const asked = useAsked<{ jobs: JobView[]; cursor: string | null }>(
    `/api/jobs?${query}&limit=${PAGE_JOBS}&cursor=${encodeURIComponent(pages.cursor)}`,
  )
  return (
    <>
      <Answer asked={asked}>
        {({ jobs, cursor }) => (
          <>
            {jobs.length === 0 ? (
              <p class="dim">No jobs match.</p>
            ) : (
              <table class="list">
                <thead>
                  <tr>
                    <th>Job</th>
                    <th>Type</th>
                    <th>Status</th>
                    <th>Next run, or why not</th>
                  </tr>
                </thead>
                <tbody>
                  {jobs.map((job) => (
                    <tr key={job.id}>
                      <td>
                        <button type="button" class="link" onClick={() => setShown(job.id)}>
                          {job.label || job.id}
                        </button>
                      </td>
                      <td>{job.type}</td>
                      <td>
                        <Status {...job} />
                      </td>
                      <td class="dim">
                        {job.held ?? job.reason ?? (job.nextRunAt && formatTime(job.nextRunAt, 'S'))}
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
            )}
            {pages.buttons(cursor)}
          </>
        )}
      </Answer>
      {shown && <JobDialog id={shown} onClose={() => setShown(undefined)} />}
    </>
  )
}

export function JobsCard({
  filter,
  types,
  choose,
}: {
  filter: Filter
  types: string[]
  choose(filter: Filter): void
}): VNode {
  const [verb, setVerb] = useState<BulkVerb>()
  const query = queryOf(filter)
  const menu = (name: 'status' | 'type', label: string, values: string[]): VNode => (
    <select
      aria-label={label}
      value={filter[name]}
      onChange={({ currentTarget }) => choose({ ...filter, [name]: currentTarget.value })}
    >
      <option value="">Any {name}</option>
      {values.map((value) => (
        <option key={value}>{value}</option>
      ))}
    </select>
  )
  return (
    <Card title="Jobs">
      <div class="row tools">
        {/* A search reads every job's row, so it waits for Enter. */}
        <input
          type="search"
          aria-label="Search"
          placeholder="Label, type or id, then Enter"
          value={filter.text}
          onChange={({ currentTarget }) => choose({ ...filter, text: currentTarget.value })}
        />
        {menu('status', 'Status', ['live', ...STATUSES])}
        {menu('type', 'Type', [...new Set([...types, filter.type])].filter(Boolean))}
        {BULK_VERBS.map((one) => (
          <button key={one} type="button" class="quiet" onClick={() => setVerb(one)}>
            {ACTIONS[one]} all
          </button>
        ))}
      </div>
      <List key={query} query={query} />
      {verb && <Bulk verb={verb} query={query} onClose={() => setVerb(undefined)} />}
    </Card>
  )
}
