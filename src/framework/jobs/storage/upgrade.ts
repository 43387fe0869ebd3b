// Opens a record that an earlier Cogwork stored.

import { CogworkError } from '../../core/errors.ts'
import { checksum } from '../../core/ids.ts'
import { isRecord, jsonBytes } from '../../core/json.ts'
import type { StoredError } from '../../rpc/stored-error.ts'
import type { CallKind, JournalEntry, PendingEffect, Wait } from '../state/calls.ts'
import { type Activation, type ComponentAnswer, type JobRecord, RECORD_FORMAT } from '../state/record.ts'

interface EntryV1 {
  call: number
  name: string
  read?: true
  value?: unknown
  error?: StoredError
}

interface PendingV1 extends Pick<PendingEffect, 'attempts' | 'notBefore' | 'unsure'> {
  deadline?: number
  seen?: number
  watch?: { jobId: string; asleep: boolean }
}

interface ActivationV1 extends Omit<Activation, 'journal' | 'pending' | 'answers'> {
  journal: EntryV1[]
  pending: Record<number, PendingV1>
  awaiting: string[]
  answers: ComponentAnswer[]
}

interface RecordV1 extends Omit<JobRecord, 'format' | 'active' | 'failure' | 'watchers'> {
  format: 1
  active: ActivationV1 | null
  failure: ActivationV1 | null
  watchers: string[]
}

const RETRY_PREFIX = 'another try of '

function kindOf(name: string): CallKind {
  if (name.startsWith('step ')) return 'step'
  if (name === 'discord.open-dm') return 'read'
  return /^(sleep$|event |component |listener |.* of job \w{16}$)/.test(name) ? 'wait' : 'effect'
}

function upgradeEntry({ call, name, read, value, error }: EntryV1): JournalEntry {
  const channelId = name === 'discord.send' && isRecord(value) && value.channel_id
  const target = channelId ? `POST /channels/${channelId}/messages` : undefined
  return {
    call,
    place: call,
    kind: read ? 'read' : kindOf(name),
    name,
    target,
    startedAt: 0,
    at: 0,
    value,
    error,
  }
}

/** Format 1 knew a call by its position and a bare name. The first replay tells each record the rest. */
function upgradeActivation({ awaiting, ...run }: ActivationV1): Activation {
  const open = Object.entries(run.pending)
  // It listed the calls that it was suspended on, unless it was cut off.
  const listed =
    open.length === run.waitingFor.length &&
    open.every(([, { deadline }], index) => run.waitingFor[index]?.startsWith(RETRY_PREFIX) === !deadline)
  const pending: PendingEffect[] = []
  const waits: Wait[] = []
  for (const [index, [number, { deadline, watch, seen, ...tries }]] of open.entries()) {
    const name = (listed && run.waitingFor[index]?.replace(RETRY_PREFIX, '')) || ''
    const record = { ...tries, call: Number(number), place: Number(number), name, startedAt: run.startedAt }
    if (deadline === undefined) pending.push({ ...record, kind: kindOf(name) })
    else {
      const endOf = awaiting.find((id) => id === watch?.jobId)
      const asked = watch && { source: watch.jobId, asleep: watch.asleep, endOf }
      waits.push({ ...record, kind: 'wait', deadline, seen, watch: asked })
    }
  }
  const journal = run.journal.map(upgradeEntry)
  return {
    ...run,
    ...{ journal, pending, waits, clockFrom: 0, seed: run.key, dataPrint: checksum(run.data) },
    calls: Math.max(-1, ...[...journal, ...pending, ...waits].map(({ call }) => call)) + 1,
    answers: run.answers.map((answer) => ({ answer, at: run.startedAt, bytes: jsonBytes(answer) })),
  }
}

function upgradeV1(job: RecordV1): JobRecord {
  // Its watchers did not say what for, so each is woken to ask again.
  const wakes = job.watchers.map((jobId) => ({ kind: 'wake' as const, jobId }))
  return {
    ...job,
    format: RECORD_FORMAT,
    active: job.active && upgradeActivation(job.active),
    failure: job.failure && upgradeActivation({ ...job.failure, pending: {} }),
    watchers: [],
    outbox: [...job.outbox, ...wakes].map((item) =>
      item.kind === 'wake' ? { ...item, source: job.id } : item,
    ),
  }
}

export function upgradeRecord(stored: JobRecord | RecordV1): JobRecord {
  const format: number = stored.format
  if (stored.format === 1) return upgradeV1(stored)
  if (format === RECORD_FORMAT) return stored
  const message = `This job is stored in format ${format}, by a newer Cogwork. Deploy that version again.`
  throw new CogworkError('format', message, { retryable: true })
}
