import type { APIMessage } from 'discord-api-types/v10'
import { delay } from '../core/async.ts'
import { errorOf } from './answer.ts'
import { DiscordError } from './errors.ts'
import { type MessageBody, prepareMessage } from './message.ts'
import type { Rest } from './rest.ts'
import { exchange } from './transport.ts'
import { detachFiles, encodeBody } from './upload.ts'

const LIMITS = {
  retryWaitsMs: [150, 500, 1_500, 3_000],
  /** No retry starts later than this: the Worker lives 30 s past its response, and a call may take 10. */
  budgetMs: 18_000,
}

const UNKNOWN_WEBHOOK = 10015
/** SUPPRESS_EMBEDS and IS_COMPONENTS_V2. The others are fixed when a message is made. */
const EDITABLE_FLAGS = (1 << 2) | (1 << 15)

export type WebhookBody = MessageBody

/** The replies that an interaction's token allows for 15 minutes. Discord exempts them from its global limit. */
export class InteractionWebhook {
  readonly #url: string
  /** Once a call has succeeded, a 404 no longer means that the acknowledgement is still on its way. */
  #established = false
  /** Discord restricts those who keep calling a webhook that it does not know. */
  #unknown: DiscordError | undefined

  constructor(rest: Rest, token: string) {
    this.#url = rest.webhookUrl(token)
  }

  async editOriginal(body: WebhookBody): Promise<APIMessage> {
    return this.edit(undefined, body)
  }

  /** Edits a follow-up or, given none, the first response. */
  async edit(followUp: APIMessage | undefined, body: WebhookBody): Promise<APIMessage> {
    const { flags, ...rest } = prepareMessage(body, { edit: true })
    const message = { ...rest, flags: flags && flags & EDITABLE_FLAGS }
    return this.#call('PATCH', `/messages/${followUp?.id ?? '@original'}`, 'the edit of a reply', message)
  }

  async fetchOriginal(): Promise<APIMessage> {
    return this.#call('GET', '/messages/@original', 'the reading of a reply')
  }

  async deleteOriginal(): Promise<void> {
    await this.#call('DELETE', '/messages/@original', 'the deletion of a reply')
  }

  async followUp(body: WebhookBody): Promise<APIMessage> {
    return this.#call('POST', '', 'a follow-up', prepareMessage(body))
  }

  async #call<T>(method: string, path: string, label: string, input?: MessageBody): Promise<T> {
    if (this.#unknown) throw this.#unknown
    const { message, files } = detachFiles(input)
    const body = encodeBody(message, files)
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
        if (backoffMs === undefined || !this.#mayRetry(method, error)) {
          if (error.discordCode === UNKNOWN_WEBHOOK) this.#unknown = error
          throw error
        }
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
