import type { VNode } from 'preact'
import type { Counts } from '../../../framework/operator/protocol.ts'
import { formatTime } from '../../pages/parts/clock.ts'
import type { Hour } from '../protocol.ts'
import { Answer, Card } from './card.tsx'
import { STATUSES } from './job.tsx'
import type { Filter } from './jobs.tsx'
import { type Asked, number, useAsked } from './server.ts'

export interface Health {
  url: string
  ok: boolean
  problems: { check: string; message: string }[]
  cogs?: { loaded: number; skipped: string[]; failed: string[] }
  gateway?: { shards: { state: string }[] }
}

interface Usage {
  plan: string
  percent: number
  resetsAt: number
  nearlySpent: boolean
}

const TYPES_SHOWN = 4

export function HealthCard({ health }: { health: Asked<Health> }): VNode {
  const usage = useAsked<Usage>('/api/usage')
  return (
    <Card title="Health">
      <Answer asked={health}>
        {({ problems, cogs, gateway }) => (
          <>
            {problems.map(({ check, message }) => (
              <p key={check + message} class="problem">
                <b>{check}:</b> {message}
              </p>
            ))}
            <dl>
              <dt>Cogs</dt>
              <dd>
                {cogs?.loaded} loaded
                {(['skipped', 'failed'] as const).map((state) =>
                  cogs?.[state].length ? `; ${state}: ${cogs[state].join(', ')}` : '',
                )}
              </dd>
              <dt>Gateway</dt>
              <dd>{gateway?.shards.map(({ state }) => state).join(', ') || 'off'}</dd>
            </dl>
          </>
        )}
      </Answer>
      <Answer asked={usage}>
        {({ plan, percent, resetsAt, nearlySpent }) => (
          <label class={nearlySpent ? 'quota spent' : 'quota'}>
            <span>
              <b>{percent.toFixed(1)}%</b> of the free plan's day
              {plan === 'paid' && ' (you are on the paid plan)'}
            </span>
            <progress max={100} value={percent} />
            <small>Projected from the stored jobs. It starts anew at {formatTime(resetsAt, 't')}.</small>
          </label>
        )}
      </Answer>
    </Card>
  )
}

export function CountsCard({
  counts,
  choose,
}: {
  counts: Asked<Counts>
  choose(filter: Filter): void
}): VNode {
  return (
    <Card title="Counts">
      <Answer asked={counts}>
        {({ statuses, types }) => {
          const columns = STATUSES.filter((status) => statuses[status])
          if (columns.length === 0) return <p class="dim">There are no jobs, other than completed ones.</p>
          return (
            <div class="scroll">
              <table class="counts">
                <thead>
                  <tr>
                    <th>Type</th>
                    {columns.map((status) => (
                      <th key={status}>{status}</th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {Object.entries({ '': statuses, ...types }).map(([type, tally]) => (
                    <tr key={type}>
                      <th scope="row">{type || 'All'}</th>
                      {columns.map((status) => (
                        <td key={status}>
                          {tally[status] && (
                            <button
                              type="button"
                              class={`link ${status}`}
                              aria-label={`${tally[status]} ${status} ${type || 'jobs'}`}
                              onClick={() => choose({ status, type, text: '' })}
                            >
                              {number(tally[status])}
                            </button>
                          )}
                        </td>
                      ))}
                    </tr>
                  ))}
                </tbody>
              </table>
            </div>
          )
        }}
      </Answer>
    </Card>
  )
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0)

function Chart({ hours }: { hours: Hour[] }): VNode {
  const totalOf = (type: string): number => sum(hours.map(({ runs }) => runs[type] ?? 0))
  const types = [...new Set(hours.flatMap(({ runs }) => Object.keys(runs)))].sort(
    (a, b) => totalOf(b) - totalOf(a),
  )
  if (types.length === 0) return <p class="dim">No job is due.</p>
  const series = [...types.slice(0, TYPES_SHOWN).map((type) => [type]), types.slice(TYPES_SHOWN)].filter(
    ({ length }) => length > 0,
  )
  const most = Math.max(...hours.map(({ runs }) => sum(Object.values(runs))))
  return (
    <>
      <small>Runs in each hour, up to {number(most)}</small>
      <ol class="chart">
        {hours.map(({ from, runs }, at) => {
          const words = `${formatTime(from, 't')}: ${
            Object.entries(runs)
              .map(([type, count]) => `${count} ${type}`)
              .join(', ') || 'no runs'
          }`
          return (
            <li key={from} title={words} aria-label={words}>
              {series.map((some, tone) => (
                <i
                  key={tone}
                  class={`tone${tone}`}
                  style={{ height: `${(100 * sum(some.map((type) => runs[type] ?? 0))) / most}%` }}
                />
              ))}
              {at % 6 === 0 && <time aria-hidden>{formatTime(from, 't')}</time>}
            </li>
          )
        })}
      </ol>
      <ul class="legend">
        {series.map((some, tone) => (
          <li key={tone}>
            <i class={`tone${tone}`} /> {tone < TYPES_SHOWN ? some[0] : 'others'}{' '}
            <span class="dim">{number(sum(some.map(totalOf)))}</span>
          </li>
        ))}
      </ul>
    </>
  )
}

export function NextDayCard(): VNode {
  return (
    <Card title="The next day">
      <Answer asked={useAsked<Hour[]>('/next-day')}>{(hours) => <Chart hours={hours} />}</Answer>
    </Card>
  )
}
