import type { VNode } from 'preact'
import { formatTime } from '../../pages/parts/clock.ts'
import { Answer, Card, usePages } from './card.tsx'
import { useAsked } from './server.ts'

interface Entry {
  id: string
  at: number
  actorId: string
  operation: string
  target: string
  jobType: string | null
  allowed: boolean
  detail: string | null
}

export function AuditCard(): VNode {
  const pages = usePages()
  const asked = useAsked<{ entries: Entry[]; cursor: string | null }>(
    `/api/audit?limit=10&cursor=${encodeURIComponent(pages.cursor)}`,
  )
  return (
    <Card title="Audit log">
      <Answer asked={asked}>
        {({ entries, cursor }) =>
          entries.length === 0 ? (
            <p class="dim">Nobody has controlled a job yet.</p>
          ) : (
            <>
              <table class="list">
                <thead>
                  <tr>
                    <th>What</th>
                    <th>Who</th>
                    <th>When</th>
                    <th>Detail</th>
                  </tr>
                </thead>
                <tbody>
                  {entries.map(({ id, at, actorId, operation, target, jobType, allowed, detail }) => (
                    <tr key={id}>
                      <td>
                        <b>{operation}</b> {!allowed && <span class="status failed">denied</span>} {jobType}{' '}
                        {target}
                      </td>
                      <td>{actorId}</td>
                      <td class="dim">{formatTime(at, 'S')}</td>
                      <td class="dim">{detail}</td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {pages.buttons(cursor)}
            </>
          )
        }
      </Answer>
    </Card>
  )
}
