// Buttons, selects and modals that answer to a job's run.
import type {
  APIInteractionResponse,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
} from 'discord-api-types/v10'
import { PermanentError } from '../../core/errors.ts'
import { checksum } from '../../core/ids.ts'
import { isRecord, jsonBytes } from '../../core/json.ts'
import { type Scope, userScope } from '../../core/scope.ts'
import type { Runtime } from '../../runtime.ts'
import { JobError } from '../../rpc/stored-error.ts'
import type { Activation, ComponentAnswer, ComponentRule, JobRecord } from '../state/record.ts'
import { noteDone, wasDone } from '../object/requests.ts'
import { callJob } from '../../rpc/call.ts'

const MODAL_SUBMIT = 5
const RESPONSE = { message: 4, deferredUpdate: 6, modal: 9 } as const
const EPHEMERAL = 64
const UNTAKEN = { answers: 200, bytes: 128 * 1024 }

export interface Press {
  interactionId: string
  customId: string
  scope: Scope
  submitted: boolean
  answer: ComponentAnswer
}

export type PressVerdict = { refusal: string } | { modal?: ComponentRule['modal'] }

const OVER = { refusal: 'That is no longer waiting for an answer.' }

/** It names the run too, so that a button of an earlier run does not answer a later one. */
export function componentIdOf(jobId: string, { key }: Activation, name: string): string {
  if (!/^[\w.-]{1,60}$/.test(name)) {
    throw new PermanentError("A component's name is up to 60 letters, digits, dots, dashes and underscores.")
  }
  return `job:${jobId}:${checksum(key)}:${name}`
}

/** Inside the job's object: keeps the answer for the run's waits, or says why not. */
export function acceptPress(job: JobRecord | undefined, press: Press): PressVerdict {
  const { answer, scope } = press
  const active = job?.active
  if (job && wasDone(job, press.interactionId)) return {}
  if (!job || !active || !Object.hasOwn(active.components, answer.name)) return OVER
  const rule = active.components[answer.name] as ComponentRule
  const askedByDm = rule.userId !== undefined && scope === userScope(rule.userId)
  const reachable = job.scope === scope || job.scope === 'app' || askedByDm
  if (!reachable || componentIdOf(job.id, active, answer.name) !== press.customId) return OVER
  if (rule.userId !== undefined && rule.userId !== answer.userId)
    return { refusal: 'That is for someone else to answer.' }
  if (rule.modal && !press.submitted) return { modal: rule.modal }
  if (press.submitted && !rule.modal) return OVER
  if (active.answers.length >= UNTAKEN.answers || jsonBytes([...active.answers, answer]) > UNTAKEN.bytes) {
    return { refusal: 'There are too many answers waiting. Try again later.' }
  }
  active.answers.push(answer)
  active.woken = true
  noteDone(job, press.interactionId)
  return {}
}

/** A modal's inputs, however deep its rows and labels nest them. */
function fieldsOf(components: unknown, depth = 0): [string, string][] {
  if (depth > 3) return []
  return [components].flat().flatMap((part): [string, string][] => {
    if (!isRecord(part)) return []
    const { custom_id: id, value, values } = part
    if (typeof id !== 'string') return fieldsOf(part.components ?? part.component, depth + 1)
    return [[id, Array.isArray(values) ? values.join(',') : String(value ?? '')]]
  })
}

const privately = (content: string): APIInteractionResponse => ({
  type: RESPONSE.message,
  data: { content, flags: EPHEMERAL, allowed_mentions: { parse: [] } },
})

/** Hands an interaction whose id begins with `job:` to that job, and gives the response for Discord. */
export async function deliverComponent(
  runtime: Runtime,
  interaction: APIMessageComponentInteraction | APIModalSubmitInteraction,
  scope: Scope,
): Promise<APIInteractionResponse> {
  const { data } = interaction
  const [, jobId = '', , name = ''] = data.custom_id.split(':')
  const answer: ComponentAnswer = {
    name,
    userId: (interaction.member?.user ?? interaction.user)?.id ?? '',
    values: 'values' in data && Array.isArray(data.values) ? data.values.map(String) : [],
    fields: 'components' in data ? Object.fromEntries(fieldsOf(data.components)) : {},
    channelId: interaction.channel?.id ?? null,
    messageId: interaction.message?.id ?? null,
  }
  const submitted = interaction.type === MODAL_SUBMIT
  const press = { interactionId: interaction.id, customId: data.custom_id, scope, submitted, answer }
  const verdict: PressVerdict = await callJob(runtime.env, jobId, (job) => job.press(press)).catch(
    (error) => {
      if (error instanceof JobError) return OVER
      throw error
    },
  )
  if ('refusal' in verdict) return privately(verdict.refusal)
  if (verdict.modal) return { type: RESPONSE.modal, data: { ...verdict.modal, custom_id: data.custom_id } }
  return { type: RESPONSE.deferredUpdate }
}
