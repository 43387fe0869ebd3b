// Carries the use of a button, select or modal to the job whose run made it.

import type {
  APIInteractionResponse,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
} from 'discord-api-types/v10'
import type { Services } from '../../context/services.ts'
import { JobError } from '../../core/job-error.ts'
import { isRecord } from '../../core/json.ts'
import type { Scope } from '../../core/scope.ts'
import type { PressVerdict } from '../state/presses.ts'
import { OVER } from '../state/presses.ts'
import type { ComponentAnswer } from '../state/record.ts'
import { callJob } from './job-stub.ts'

const MODAL_SUBMIT = 5
const RESPONSE = { message: 4, deferredUpdate: 6, modal: 9 } as const
const EPHEMERAL = 64

/** A modal's inputs, however deep its rows and labels nest them. An uploaded file is given as its link. */
function fieldsOf(
  components: unknown,
  files: Record<string, { url: string }> = {},
  depth = 0,
): [string, string][] {
  if (depth > 3) return []
  return [components].flat().flatMap((part): [string, string][] => {
    if (!isRecord(part)) return []
    const { custom_id: id, value, values } = part
    if (typeof id !== 'string') return fieldsOf(part.components ?? part.component, files, depth + 1)
    return [
      [
        id,
        Array.isArray(values) ? values.map((one) => files[one]?.url ?? one).join(',') : String(value ?? ''),
      ],
    ]
  })
}

const privately = (content: string): APIInteractionResponse => ({
  type: RESPONSE.message,
  data: { content, flags: EPHEMERAL, allowed_mentions: { parse: [] } },
})

/** Hands an interaction whose id begins with `job:` to that job, and gives the response for Discord. */
export async function deliverComponent(
  { env }: Pick<Services, 'env'>,
  interaction: APIMessageComponentInteraction | APIModalSubmitInteraction,
  scope: Scope,
): Promise<APIInteractionResponse> {
  const { data } = interaction
  const [, jobId = '', , name = ''] = data.custom_id.split(':')
  const answer: ComponentAnswer = {
    name,
    userId: (interaction.member?.user ?? interaction.user)?.id ?? '',
    values: 'values' in data && Array.isArray(data.values) ? data.values.map(String) : [],
    fields:
      'components' in data ? Object.fromEntries(fieldsOf(data.components, data.resolved?.attachments)) : {},
    channelId: interaction.channel?.id ?? null,
    messageId: interaction.message?.id ?? null,
  }
  const submitted = interaction.type === MODAL_SUBMIT
  const press = { interactionId: interaction.id, customId: data.custom_id, scope, submitted, answer }
  const verdict: PressVerdict = await callJob(env, jobId, (job) => job.press(press)).catch((error) => {
    if (error instanceof JobError) return OVER
    throw error
  })
  if ('refusal' in verdict) return privately(verdict.refusal)
  if (verdict.modal) return { type: RESPONSE.modal, data: { ...verdict.modal, custom_id: data.custom_id } }
  return { type: RESPONSE.deferredUpdate }
}
