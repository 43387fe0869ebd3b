import type { APIInteractionResponse, APIMessage } from 'discord-api-types/v10'
import { EPHEMERAL, RESPONSE_TYPES, type Responder } from '../commands/api/replies.ts'
import type { CommandServices } from '../commands/api/services.ts'
import { dispatch } from '../commands/dispatch/dispatch.ts'
import { withTimeout } from '../core/async.ts'
import { LIMITS } from '../core/limits.ts'
import { flawOf, INTERACTION_TYPES, type Interaction } from '../discord/interaction.ts'
import type { MessageBody } from '../discord/message.ts'
import { InteractionWebhook } from '../discord/webhook.ts'
import { invalid, Refusal } from './refusal.ts'

type Execution = Pick<ExecutionContext, 'waitUntil'>
type Answer = string | Promise<string>

const REMEMBERED = 1000
const JSON_HEADERS = { headers: { 'content-type': 'application/json' } }

/** The first answer goes in the HTTP response, and later ones through the interaction's webhook. */
class HttpResponder implements Responder {
  readonly #first = Promise.withResolvers<string>()
  readonly #runtime: Promise<CommandServices>
  readonly #token: string
  readonly #execution: Execution
  #dispatched: Promise<void> | undefined
  #webhook: InteractionWebhook | undefined

  constructor(runtime: Promise<CommandServices>, token: string, execution: Execution) {
    this.#runtime = runtime
    this.#token = token
    this.#execution = execution
  }

  /** Dispatches the interaction, and gives its first answer as JSON. */
  start(interaction: Interaction): Promise<string> {
    this.#dispatched = dispatch(this.#runtime, interaction, this).then(() => this.#first.resolve(LAST_RESORT))
    return this.#first.promise
  }

  keepAlive(): void {
    // It can be called before `start` has returned.
    this.#execution.waitUntil(this.#first.promise.then(() => this.#dispatched))
  }

  respond(response: APIInteractionResponse): void {
    this.#first.resolve(JSON.stringify(response))
  }

  async editOriginal(body: MessageBody): Promise<unknown> {
    return (await this.#open()).editOriginal(body)
  }

  async deleteOriginal(): Promise<unknown> {
    return (await this.#open()).deleteOriginal()
  }

  async fetchOriginal(): Promise<APIMessage> {
    return (await this.#open()).fetchOriginal()
  }

  async followUp(body: MessageBody): Promise<APIMessage> {
    return (await this.#open()).followUp(body)
  }

  async editFollowUp(message: APIMessage, body: MessageBody): Promise<APIMessage> {
    return (await this.#open()).edit(message, body)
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
  #recent = new Map<string, Answer>()
  #older = new Map<string, Answer>()

  constructor(applicationId: string) {
    this.#applicationId = applicationId
  }

  async answer(
    body: Record<string, unknown>,
    getRuntime: () => Promise<CommandServices>,
    execution: Execution,
  ): Promise<Response> {
    if (body.type === INTERACTION_TYPES.ping) return Response.json({ type: RESPONSE_TYPES.pong })
    const flaw = flawOf(body)
    if (flaw) throw invalid(`This is not an interaction: ${flaw}.`)
    if (this.#applicationId && body.application_id !== this.#applicationId) {
      throw new Refusal(400, 'wrong-application', 'application_id is not DISCORD_APPLICATION_ID.')
    }
    const interaction = body as unknown as Interaction
    const earlier = this.#recent.get(interaction.id) ?? this.#older.get(interaction.id)
    if (earlier) {
      // The timer also keeps the runtime from ending a request that only waits for another.
      const again = withTimeout(Promise.resolve(earlier), 2 * LIMITS.autoDeferMs, () => LAST_RESORT)
      return new Response(await again, JSON_HEADERS)
    }
    const first = new HttpResponder(getRuntime(), interaction.token, execution).start(interaction)
    if (interaction.type === INTERACTION_TYPES.autocomplete) return new Response(await first, JSON_HEADERS)
    this.#remember(interaction.id, first)
    const json = await first
    // A promise would keep parts of its request in memory.
    this.#remember(interaction.id, json)
    return new Response(json, JSON_HEADERS)
  }

  #remember(id: string, answer: Answer): void {
    if (this.#recent.size >= REMEMBERED / 2) [this.#older, this.#recent] = [this.#recent, new Map()]
    this.#recent.set(id, answer)
  }
}
