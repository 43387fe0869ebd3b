import { ApiError } from '../errors.ts'
import { checkChoices } from '../rules/command-form.ts'
import { readModal } from '../rules/component-form.ts'
import type { Field } from '../rules/form.ts'
import { type Draft, emptyDraft, readMessage } from '../rules/message-form.ts'
import { Flag, LIMITS } from '../rules/rules.ts'
import type { Upload } from '../rules/uploads.ts'
import { ids } from '../world/default-world.ts'
import type { Messages } from '../world/messages.ts'
import { has } from '../world/permissions.ts'
import type { InteractionState, SimMessage } from '../world/state.ts'
import type { World } from '../world/world.ts'

function allowedResponses({ type, sourceId }: InteractionState): number[] {
  if (type === 2) return [4, 5, 9]
  if (type === 3) return [4, 5, 6, 7, 9]
  if (type === 4) return [8]
  return sourceId ? [4, 5, 6, 7] : [4, 5]
}

/** Applies the bot's answers to interactions. */
export class Responses {
  readonly #world: World
  readonly #messages: Messages

  constructor(world: World, messages: Messages) {
    this.#world = world
    this.#messages = messages
  }

  /** The first response, inline or by callback. */
  respond(state: InteractionState, body: Field, uploads: Upload[]): void {
    if (state.responseType !== undefined) throw new ApiError(40060)
    if (state.failure) throw new ApiError(10062)
    const type = body.at('type').required().oneOf(allowedResponses(state))
    const data = body.at('data')
    if (type === 4) state.originalId = this.#post(state, readMessage(data, uploads)).id
    else if (type === 5) {
      const flags = Flag.Loading | ((data.at('flags').integer(0, 2 ** 31) ?? 0) & Flag.Ephemeral)
      state.originalId = this.#post(state, emptyDraft(flags)).id
    } else if (type === 8) {
      checkChoices(data.at('choices').required(), state.focusedType)
      state.choices = data.at('choices').value as InteractionState['choices']
    } else if (type === 9) state.modal = readModal(data)
    else {
      const source = this.#messages.get(state.channelId, state.sourceId)
      if (type === 7) this.#messages.edit(source, readMessage(data, uploads, source))
      state.originalId = source.id
    }
    state.responseType = type
    this.#world.changed.emit()
  }

  followUp(state: InteractionState, body: Field, uploads: Upload[]): SimMessage {
    const original = this.#world.messages.get(state.originalId ?? '')
    // The first follow-up takes the place of "thinking", and so has its visibility whatever it asks for.
    if (original && !original.deleted && (original.flags ?? 0) & Flag.Loading) {
      return this.#messages.edit(original, readMessage(body, uploads, original))
    }
    if (state.userOnly && state.followUpIds.length >= LIMITS.userInstallFollowUps) throw new ApiError(40094)
    const message = this.#post(state, readMessage(body, uploads))
    state.followUpIds.push(message.id)
    return message
  }

  #post(state: InteractionState, draft: Draft): SimMessage {
    const world = this.#world
    const channel = world.channels.get(state.channelId)
    if (!channel) throw new ApiError(10003)
    const mayShow =
      world.canSend(state.userId, channel) && has(world.permissions(state.userId, channel), 'UseExternalApps')
    if (state.userOnly && !mayShow) draft.flags |= Flag.Ephemeral
    return this.#messages.create(channel, ids.bot, draft, {
      via: 'interaction',
      type:
        state.type === 2
          ? 'target_user' in state.metadata || 'target_message_id' in state.metadata
            ? 23
            : 20
          : 0,
      webhook_id: ids.bot,
      application_id: ids.bot,
      interaction_metadata: state.metadata,
      ...(state.commandName && { commandName: state.commandName }),
      ...(draft.flags & Flag.Ephemeral ? { visibleTo: state.userId } : {}),
    })
  }
}
