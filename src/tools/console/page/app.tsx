import type { VNode } from 'preact'
import { useContext, useState } from 'preact/hooks'
import type { Counts } from '../../../framework/operator/protocol.ts'
import { formatTime } from '../../pages/parts/clock.ts'
import { AuditCard } from './audit.tsx'
import { type Filter, JobsCard } from './jobs.tsx'
import { CountsCard, type Health, HealthCard, NextDayCard } from './overview.tsx'
import { Refresh, useAsked } from './server.ts'

function Page(): VNode {
  const { round, refresh } = useContext(Refresh)
  const [filter, setFilter] = useState<Filter>({ text: '', status: '', type: '' })
  const [health, counts] = [useAsked<Health>('/health'), useAsked<Counts>('/api/counts')]
  const state = health.error
    ? 'Not answering'
    : health.value && (health.value.ok ? 'Healthy' : 'Has problems')
  return (
    <>
      <header class="bar">
        <img src="/icon.svg" alt="" />
        <h1>Cogwork console</h1>
        {state && <span class={`status ${state === 'Healthy' ? 'running' : 'failed'}`}>{state}</span>}
        <span class="about dim">{health.value?.url}</span>
        <small>As of {formatTime(round, 'T')}</small>
        <button type="button" class="quiet" onClick={refresh}>
          Refresh
        </button>
      </header>
      <main>
        <div class="overview">
          <HealthCard health={health} />
          <CountsCard counts={counts} choose={setFilter} />
          <NextDayCard />
        </div>
        <JobsCard filter={filter} types={Object.keys(counts.value?.types ?? {})} choose={setFilter} />
        <AuditCard />
      </main>
    </>
  )
}

export function App(): VNode {
  const [round, setRound] = useState(Date.now())
  return (
    <Refresh.Provider value={{ round, refresh: () => setRound(Date.now()) }}>
      <Page />
    </Refresh.Provider>
  )
}
