import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { BotView, Entry } from '../../protocol.ts'
import { usePage } from '../context.ts'
import { Job } from './jobs.tsx'

const STATES = { running: 'Running', restarting: 'Restarting…', unreachable: 'Not answering' }

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' })

interface SectionProps {
  title: string
  count?: string
  empty: string
  children: ComponentChildren[]
}

function Section({ title, count, empty, children }: SectionProps): VNode {
  const [open, setOpen] = useState(true)
  return (
    <section class={open ? `open ${title.toLowerCase()}` : undefined} aria-label={title}>
      <h2>
        <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>
          {title} <span>{count}</span>
        </button>
      </h2>
      {open && (children.length > 0 ? <ul>{children}</ul> : <p class="empty">{empty}</p>)}
    </section>
  )
}

const entry = ({ id, at, kind, name, detail, tone }: Entry): VNode => (
  <li key={id} class={`entry ${tone}`}>
    <time>{clock.format(at)}</time>
    <span class="kind">{kind}</span>
    <span class="what">
      <b>{name}</b> {detail}
    </span>
  </li>
)

function cog({ path, name, description, status, reason, warnings }: BotView['cogs'][number]): VNode {
  const notes = [reason, ...warnings].filter(Boolean).join(' ')
  const remark = status === 'loaded' ? notes : `${status}${notes && `: ${notes}`}`
  return (
    <li
      key={path}
      class={`cog ${status} ${remark && 'remarked'}`}
      title={`${path}: ${status}. ${description}`}
    >
      <span class="name">{name}</span> {remark}
    </li>
  )
}

export function Panel({ bot }: { bot: BotView }): VNode {
  const { act } = usePage()
  const loaded = bot.cogs.filter(({ status }) => status === 'loaded').length
  return (
    <aside class={`panel ${bot.runtime}`} aria-label="Runtime">
      <div class="bar">
        <span class="runtime" role="status">
          {STATES[bot.runtime]}
        </span>
        <button
          type="button"
          class="button danger"
          title="Sends workerd SIGKILL, then starts it on the same storage"
          aria-busy={bot.runtime === 'restarting'}
          onClick={() => act({ type: 'crash' })}
        >
          Crash the runtime
        </button>
      </div>
      {bot.problem && <p class="banner">{bot.problem}</p>}
      <Section title="Jobs" count={`${bot.jobs.length}${bot.moreJobs ? '+' : ''}`} empty="No live jobs.">
        {bot.jobs.map((job) => (
          <Job key={job.id} job={job} />
        ))}
      </Section>
      <Section title="Runs" empty="Each run of a job appears here.">
        {bot.runs.map(entry)}
      </Section>
      <Section title="Events" empty="Commands, events and log lines appear here.">
        {bot.events.map(entry)}
      </Section>
      <Section title="Cogs" count={`${loaded} of ${bot.cogs.length} loaded`} empty="No cogs.">
        {bot.cogs.toSorted((a, b) => Number(b.status === 'failed') - Number(a.status === 'failed')).map(cog)}
      </Section>
    </aside>
  )
}
