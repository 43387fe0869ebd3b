import type { APIMessage, RESTPostAPIChannelMessageJSONBody } from 'discord-api-types/v10'
import { delay } from '../core/async.ts'
import { errorOf } from './answer.ts'
import { refuse } from './checks.ts'
import { DiscordError } from './errors.ts'
import { DISCORD_LIMITS } from './limits.ts'
import { prepareMessage } from './message.ts'
import type { Rest } from './rest.ts'
import { exchange } from './transport.ts'

const LIMITS = {
  retryWaitsMs: [150, 500, 1_500, 3_000],
  /** No retry starts later than this: the Worker lives 30 s past its response, and a call may take 10. */
  budgetMs: 18_000,
}

/** A text file to attach to a reply. */
export interface TextFile {
  name: string
  content: string
}

export type WebhookBody = RESTPostAPIChannelMessageJSONBody & { files?: TextFile[] }

function encode({ files = [], ...message }: WebhookBody, edit: boolean): string | FormData {
  if (files.length === 0) return JSON.stringify(prepareMessage(message, { edit }))
  const attachments = [
    ...(message.attachments ?? []),
    ...files.map(({ name }, id) => ({ id, filename: name })),
  ]
  const form = new FormData()
  form.set('payload_json', JSON.stringify(prepareMessage({ ...message, attachments }, { edit })))
  let bytes = 0
  for (const [index, { name, content }] of files.entries()) {
    const blob = new Blob([content], { type: 'text/plain; charset=utf-8' })
    bytes += blob.size
    form.set(`files[${index}]`, blob, name)
  }
  if (bytes > DISCORD_LIMITS.uploadBytes) {
    refuse('files', `have ${bytes} bytes together, and the limit is ${DISCORD_LIMITS.uploadBytes}`)
  }
  return form
}

/** The replies that an interaction's token allows for 15 minutes. Discord exempts them from its global limit. */
export class InteractionWebhook {
  readonly #url: string
  /** Once a call has succeeded, a 404 no longer means that the acknowledgement is still on its way. */
  #established = false

  constructor(rest: Rest, token: string) {
    this.#url = rest.webhookUrl(token)
  }

  async editOriginal(body: WebhookBody): Promise<APIMessage> {
    return this.#call('PATCH', '/messages/@original', 'the edit of a reply', encode(body, true))
  }

  async deleteOriginal(): Promise<void> {
    await this.#call('DELETE', '/messages/@original', 'the deletion of a reply')
  }

  async followUp(body: WebhookBody): Promise<APIMessage> {
    return this.#call('POST', '', 'a follow-up', encode(body, false))
  }

  async #call<T>(method: string, path: string, label: string, body?: string | FormData): Promise<T> {
    const deadline = Date.now() + LIMITS.budgetMs
    let mayHaveLanded = false
    for (let attempt = 0; ; attempt++) {
      try {
        const answer = await exchange({ method, url: this.#url + path, label, body })
        const error = errorOf(answer, { label })
        if (error && !(method === 'DELETE' && mayHaveLanded && error.kind === 'gone')) throw error
        this.#established = true
        return answer.body as T
      } catch (error) {
        if (!(error instanceof DiscordError)) throw error
        mayHaveLanded ||= error.kind === 'unavailable'
        const backoffMs = LIMITS.retryWaitsMs[attempt]
        if (backoffMs === undefined || !this.#mayRetry(method, error)) throw error
        const waitMs = error.retryAfterMs ?? backoffMs
        if (Date.now() + waitMs > deadline) throw error
        await delay(waitMs)
      }
    }
  }

  #mayRetry(method: string, error: DiscordError): boolean {
    if (error.status === 404) return !this.#established
    // A follow-up has no nonce, so one that may have landed is not sent again.
    return error.kind === 'rate-limited' || (error.kind === 'unavailable' && method !== 'POST')
  }
}
