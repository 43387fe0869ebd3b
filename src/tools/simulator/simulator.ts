import { type Actor, placeOf } from './actor.ts'
import { Chat } from './chat.ts'
import { SimulatorError } from './errors.ts'
import type { Command } from './interactions/command-line.ts'
import { contextMenu, obstacle, registered, slashCommand } from './interactions/commands.ts'
import { useComponent } from './interactions/component-use.ts'
import { createInteraction, deliver, type Outgoing } from './interactions/delivery.ts'
import { SimInteraction } from './interactions/interaction.ts'
import { type ModalEntry, submitModal } from './interactions/modal-use.ts'
import type { Value } from './interactions/values.ts'
import type { SimMessage } from './world/state.ts'

/** An actor, and options besides those in the typed line. */
export interface CommandInput extends Actor {
  /** By name, for text that a line cannot hold or for a file: `{ picture: { name: 'cat.png', content: bytes } }`. */
  options?: Record<string, Value | undefined>
}

/** A local Discord: a world, its REST API, and people who use the bot's commands and components. */
export class Simulator extends Chat {
  /** Every registered command or, given an actor, those that Discord would offer them. */
  commands(actor?: Actor): Command[] {
    if (!actor) return this.parts.world.commands
    const place = placeOf(this.parts.world, actor)
    return registered(this.parts.world, place).filter(
      (command) => !obstacle(this.parts.world, place, command),
    )
  }

  /** Runs a slash command such as `/remind add when:10s text:tea`, and waits for its reply. */
  async command(line: string, input: CommandInput = {}): Promise<SimInteraction> {
    return this.send(this.prepare(line, input), input)
  }

  /** Builds a command's interaction without sending it. `send` sends it, and `sign` signs its payload. */
  prepare(line: string, input: CommandInput = {}): SimInteraction {
    return createInteraction(this.parts.world, {
      ...slashCommand(this.parts.world, placeOf(this.parts.world, input), line, input),
      locale: input.locale,
    })
  }

  /** Sends a prepared interaction, whose payload may have been changed. */
  async send(interaction: SimInteraction, { wait }: Pick<Actor, 'wait'> = {}): Promise<SimInteraction> {
    await deliver(this.parts, interaction)
    return wait === false ? interaction : interaction.settled()
  }

  /** The bot's suggestions for the option `focus`, by default the last one given. */
  async autocomplete(
    line: string,
    input: CommandInput & { focus?: string } = {},
  ): Promise<SimInteraction['choices']> {
    return (
      await this.#send(
        slashCommand(this.parts.world, placeOf(this.parts.world, input), line, {
          ...input,
          focus: input.focus ?? true,
        }),
        input,
      )
    ).choices
  }

  /** Runs a context-menu command on a message or a person. */
  async contextMenu(name: string, target: SimMessage | string, actor: Actor = {}): Promise<SimInteraction> {
    const place = placeOf(
      this.parts.world,
      typeof target === 'string' ? actor : { ...actor, channel: target.channel_id },
    )
    return this.#send(contextMenu(this.parts.world, place, name, target, actor.force), actor)
  }

  /** Presses the button with this label or custom id. */
  click(on: SimMessage | SimInteraction, button: string, actor: Actor = {}): Promise<SimInteraction> {
    return this.#use(on, button, undefined, actor)
  }

  /** Chooses in the menu with this placeholder or custom id. */
  select(
    on: SimMessage | SimInteraction,
    menu: string,
    values: string[],
    actor: Actor = {},
  ): Promise<SimInteraction> {
    return this.#use(on, menu, values, actor)
  }

  /**
   * Submits the modal that answered `opener`. Fields are given by custom id or label.
   * @example await bot.submit(reply, { Name: 'Mia', Days: ['mon', 'fri'], Agree: true })
   */
  async submit(
    opener: { token: string },
    fields: Record<string, ModalEntry>,
    actor: Actor = {},
  ): Promise<SimInteraction> {
    const state = this.parts.world.interactions.get(opener.token)
    const place = placeOf(this.parts.world, { user: state?.userId, channel: state?.channelId, ...actor })
    return this.#send(submitModal(this.parts.world, place, state, fields), actor)
  }

  /** Sends an interaction again with the same id, and returns the bot's answer without applying it. */
  async replay(interaction: SimInteraction): Promise<Response> {
    const { link } = this.parts
    return link.post(link.url('interactions_endpoint_url'), JSON.stringify(interaction.payload))
  }

  async #use(
    on: SimMessage | SimInteraction,
    ref: string,
    values: string[] | undefined,
    actor: Actor,
  ): Promise<SimInteraction> {
    const message = on instanceof SimInteraction ? on.message : on
    if (!message) throw new SimulatorError('unknown', 'That interaction has no message.')
    const user =
      actor.user ??
      message.interaction_metadata?.user.id ??
      this.parts.world.channel(message.channel_id).recipients?.[0]
    const place = placeOf(this.parts.world, { ...actor, user, channel: message.channel_id })
    return this.#send(useComponent(this.parts.world, place, message, ref, values, actor.force), actor)
  }

  #send(outgoing: Outgoing, actor: Actor): Promise<SimInteraction> {
    return this.send(createInteraction(this.parts.world, { ...outgoing, locale: actor.locale }), actor)
  }
}
