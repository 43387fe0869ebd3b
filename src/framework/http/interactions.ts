import type { APIInteractionResponse } from 'discord-api-types/v10'
import { dispatch } from '../commands/dispatch.ts'
import { flawOf, INTERACTION_TYPES, type Interaction } from '../commands/interaction.ts'
import { EPHEMERAL, RESPONSE_TYPES, type Responder } from '../commands/replies.ts'
import { withTimeout } from '../core/async.ts'
import { LIMITS } from '../core/limits.ts'
import type { MessageBody } from '../discord/message.ts'
import { InteractionWebhook } from '../discord/webhook.ts'
import type { Runtime } from '../runtime.ts'
import { invalid, Refusal } from './refusal.ts'

const REMEMBERED = 1000
const JSON_HEADERS = { headers: { 'content-type': 'application/json' } }

/** The first answer goes in the HTTP response, and later ones through the interaction's webhook. */
class HttpResponder implements Responder {
  readonly #runtime: Promise<Runtime>
  readonly #token: string
  readonly #resolve: (json: string) => void
  #webhook: InteractionWebhook | undefined

  constructor(runtime: Promise<Runtime>, token: string, resolve: (json: string) => void) {
    this.#runtime = runtime
    this.#token = token
    this.#resolve = resolve
  }

  respond(response: APIInteractionResponse): void {
    this.#resolve(JSON.stringify(response))
  }

  async editOriginal(body: MessageBody): Promise<unknown> {
    return (await this.#open()).editOriginal(body)
  }

  async deleteOriginal(): Promise<unknown> {
    return (await this.#open()).deleteOriginal()
  }

  async followUp(body: MessageBody): Promise<unknown> {
    return (await this.#open()).followUp(body)
  }

  async #open(): Promise<InteractionWebhook> {
    const { rest } = await this.#runtime
    this.#webhook ??= new InteractionWebhook(rest, this.#token)
    return this.#webhook
  }
}

/** Goes out only if dispatch ended with no answer, whose cause it has logged. */
const LAST_RESORT = JSON.stringify({
  type: RESPONSE_TYPES.message,
  data: {
    content: 'The bot could not answer. Try again.',
    flags: EPHEMERAL,
    allowed_mentions: { parse: [] },
  },
})

/** Answers interactions whose signature has been checked. A repeat gets the first answer again, and runs nothing. */
export class InteractionEndpoint {
  readonly #applicationId: string
  /** Two generations, so that forgetting the older half is one assignment. */
  #recent = new Map<string, Promise<string>>()
  #older = new Map<string, Promise<string>>()

  constructor(applicationId: string) {
    this.#applicationId = applicationId
  }

  async answer(
    body: Record<string, unknown>,
    getRuntime: () => Promise<Runtime>,
    execution: Pick<ExecutionContext, 'waitUntil'>,
  ): Promise<Response> {
    if (body.type === INTERACTION_TYPES.ping) return Response.json({ type: RESPONSE_TYPES.pong })
    const flaw = flawOf(body)
    if (flaw) throw invalid(`This is not an interaction: ${flaw}.`)
    if (this.#applicationId && body.application_id !== this.#applicationId) {
      throw new Refusal(400, 'wrong-application', 'application_id is not DISCORD_APPLICATION_ID.')
    }
    const interaction = body as unknown as Interaction
    const earlier = this.#recent.get(interaction.id) ?? this.#older.get(interaction.id)
    // The timer also keeps the runtime from ending a request that only waits for another.
    if (earlier)
      return new Response(await withTimeout(earlier, 2 * LIMITS.autoDeferMs, () => LAST_RESORT), JSON_HEADERS)

    const { promise: first, resolve } = Promise.withResolvers<string>()
    if (interaction.type !== INTERACTION_TYPES.autocomplete) this.#remember(interaction.id, first)
    const runtime = getRuntime()
    const handled = dispatch(runtime, interaction, new HttpResponder(runtime, interaction.token, resolve))
    execution.waitUntil(handled.then(() => resolve(LAST_RESORT)))
    return new Response(await first, JSON_HEADERS)
  }

  #remember(id: string, answer: Promise<string>): void {
    if (this.#recent.size >= REMEMBERED / 2) [this.#older, this.#recent] = [this.#recent, new Map()]
    this.#recent.set(id, answer)
  }
}
