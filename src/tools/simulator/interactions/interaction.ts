import type { APIInteraction } from 'discord-api-types/v10'
import type { Modal } from '../components.ts'
import { Flag } from '../rules/rules.ts'
import { waitFor } from '../wait.ts'
import { textOf } from '../world/messages.ts'
import type { InteractionState, SimMessage } from '../world/state.ts'
import type { World } from '../world/world.ts'

/**
 * A live view of one interaction and of what the bot has made of it. Later edits show in it.
 * @example
 * const reply = await bot.command('/remind list')
 * console.log(reply.text, reply.ephemeral)
 */
export class SimInteraction {
  /** What was sent to the bot. */
  readonly payload: APIInteraction
  readonly #state: InteractionState
  readonly #world: World

  constructor(world: World, state: InteractionState, payload: APIInteraction) {
    this.#world = world
    this.#state = state
    this.payload = payload
  }

  /** The interaction's id. */
  get id(): string {
    return this.#state.id
  }

  /** The token with which the bot edits its reply and sends follow-ups. */
  get token(): string {
    return this.#state.token
  }

  /** The type of the first response. */
  get responseType(): number | undefined {
    return this.#state.responseType
  }

  /** Whether the first response only said that an answer would follow. */
  get deferred(): boolean {
    return this.responseType === 5 || this.responseType === 6
  }

  /** The reply, or the message that a component updated. */
  get message(): SimMessage | undefined {
    return this.#world.messages.get(this.#state.originalId ?? '')
  }

  /** All the text in `message`, embeds included. */
  get text(): string {
    return this.message ? textOf(this.message) : ''
  }

  /** Whether only the person sees `message`. */
  get ephemeral(): boolean {
    return this.message?.visibleTo !== undefined
  }

  /** The messages sent after the reply, oldest first. */
  get followUps(): SimMessage[] {
    return this.#state.followUpIds.flatMap((id) => this.#world.messages.get(id) ?? [])
  }

  /** The form that the bot opened, if it did. */
  get modal(): Modal | undefined {
    return this.#state.modal
  }

  /** What an autocomplete suggested. */
  get choices(): { name: string; value: string | number }[] {
    return this.#state.choices ?? []
  }

  /** Resolves once the bot is no longer shown as thinking. */
  async settled(timeoutMs?: number): Promise<this> {
    const done = (): boolean =>
      this.responseType !== 5 || this.message?.deleted || !((this.message?.flags ?? 0) & Flag.Loading)
    await waitFor(done, () => 'the deferred reply to be edited', timeoutMs)
    return this
  }
}
