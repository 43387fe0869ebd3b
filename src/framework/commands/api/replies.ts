// Which call carries each reply depends on what Discord has been told so far. That state lives here.
import type { APIAllowedMentions, APIInteractionResponse, APIMessage } from 'discord-api-types/v10'
import { CogworkError, UserError } from '../../core/errors.ts'
import { INTERACTION_TYPES, type Interaction } from '../../discord/interaction.ts'
import {
  checkModal,
  type MessageBody,
  type MessageFields,
  type ModalInput,
  prepareMessage,
} from '../../discord/message.ts'
import { hasPermission, Permission } from '../../discord/permissions.ts'
import { describeError, log } from '../../telemetry/log.ts'

export const RESPONSE_TYPES = {
  pong: 1,
  message: 4,
  defer: 5,
  deferUpdate: 6,
  update: 7,
  choices: 8,
  modal: 9,
} as const
export const EPHEMERAL = 1 << 6
const SILENT = 1 << 12

/** How an interaction's answers travel: over HTTP and its webhook, or as messages for a typed command. */
export interface Responder {
  /** The first answer. It is called exactly once, before any of the others. */
  respond(response: APIInteractionResponse): void | Promise<void>
  editOriginal(body: MessageBody): Promise<unknown>
  deleteOriginal(): Promise<unknown>
  /** This and `followUp` give undefined for an answer that could not be delivered, as to closed DMs. */
  fetchOriginal(): Promise<APIMessage | undefined>
  followUp(body: MessageBody): Promise<APIMessage | undefined>
  editFollowUp(message: APIMessage, body: MessageBody): Promise<APIMessage>
  /** Called once if the handler has to wait for anything, and so may outlive its first answer. */
  keepAlive?(): void
}

/** A reply: its text, or Discord's message body with `files` and `ephemeral`. */
export type ReplyInput = string | (MessageBody & { ephemeral?: boolean })

/** What the calls that reply accept: embeds and components may be builders too. */
export type AnyReply = ReplyInput | (MessageFields & { ephemeral?: boolean })

/** What the interaction's first response, which Discord calls the original, is by now. */
type Original = 'open' | 'thinking' | 'reply' | 'source' | 'none'

function statedVisibility(input: AnyReply): boolean | undefined {
  if (typeof input === 'string') return undefined
  return input.ephemeral ?? ((input.flags ?? 0) & EPHEMERAL ? true : undefined)
}

export class Replies {
  /** The visibility of a reply that states none. */
  ephemeral = false
  /** How many replies the handler has made. */
  count = 0
  readonly #interaction: Interaction
  readonly #responder: Responder
  #original: Original = 'open'
  /** The visibility of the deferral, and then of the first reply. */
  #private = false
  /** The calls under way. Each waits for the one before, so replies keep their order. */
  #queue: Promise<void> | undefined
  #failure: unknown
  /** The first reply, once there is one: the original, or the follow-up that carried it. */
  #first: 'original' | { followUp: APIMessage | undefined } | undefined

  constructor(interaction: Interaction, responder: Responder) {
    this.#interaction = interaction
    this.#responder = responder
  }

  get #hasSource(): boolean {
    return this.#interaction.type !== INTERACTION_TYPES.command && Boolean(this.#interaction.message)
  }

  reply(input: AnyReply, ephemeral?: boolean): Promise<void> {
    return this.#enqueue(() => this.#reply(input, ephemeral))
  }

  async #reply(input: AnyReply, ephemeral?: boolean): Promise<void> {
    const body = this.#prepare(input, false)
    const isPrivate = ephemeral ?? statedVisibility(input) ?? this.ephemeral
    const flagged = isPrivate ? { ...body, flags: (body.flags ?? 0) | EPHEMERAL } : body
    if (this.#original === 'open' && !body.files?.length) {
      this.#private = isPrivate
      await this.#respond('reply', { type: RESPONSE_TYPES.message, data: flagged })
      this.#first = 'original'
    } else {
      // The first response cannot carry files.
      if (this.#original === 'open') await this.#think(isPrivate)
      await this.#replyLater(body, flagged, isPrivate)
    }
    this.count++
  }

  async #replyLater(body: MessageBody, flagged: MessageBody, isPrivate: boolean): Promise<void> {
    if (this.#original !== 'thinking') {
      await this.#followUp(flagged)
    } else if (isPrivate === this.#private && !body.tts && !((body.flags ?? 0) & SILENT)) {
      await this.#responder.editOriginal(body)
      this.#original = 'reply'
      this.#first = 'original'
    } else {
      // An edit cannot change a deferral's visibility, or be silent or spoken.
      // And Discord turns a follow-up into the deferral's text until it has some.
      await this.#responder.editOriginal(prepareMessage('…'))
      this.#original = 'none'
      this.#private = isPrivate
      await this.#followUp(flagged)
      // The reply has arrived, so a placeholder that stays is no failure.
      await this.#responder.deleteOriginal().catch(() => undefined)
    }
  }

  async #followUp(body: MessageBody): Promise<void> {
    const followUp = await this.#responder.followUp(body)
    this.#first ??= { followUp }
  }

  /** Changes the first reply, or makes it. */
  editReply(input: AnyReply): Promise<void> {
    return this.#enqueue(() => this.#editReply(input))
  }

  async #editReply(input: AnyReply): Promise<void> {
    const first = this.#first
    if (!first) return this.#reply(input)
    const body = this.#prepare(input, true)
    if (first === 'original') await this.#responder.editOriginal(body)
    else if (first.followUp) first.followUp = await this.#responder.editFollowUp(first.followUp, body)
    this.count++
  }

  async fetchReply(): Promise<APIMessage> {
    await this.settled()
    const first = this.#first
    if (!first) throw new CogworkError('reply-order', 'Call ctx.reply before ctx.fetchReply.')
    const message = first === 'original' ? await this.#responder.fetchOriginal() : first.followUp
    if (message) return message
    throw new UserError('The answer could not be delivered, because your DMs are closed to the bot.')
  }

  update(input: AnyReply): Promise<void> {
    return this.#enqueue(async () => {
      if (!this.#hasSource) return this.#editReply(input)
      const body = this.#prepare(input, true)
      if (this.#original !== 'open' && this.#original !== 'source') {
        throw new CogworkError('reply-order', 'Call ctx.update before ctx.reply or ctx.modal, not after.')
      }
      if (this.#original === 'open' && !body.files?.length) {
        await this.#respond('source', { type: RESPONSE_TYPES.update, data: body })
      } else {
        if (this.#original === 'open') await this.#respond('source', { type: RESPONSE_TYPES.deferUpdate })
        await this.#responder.editOriginal(body)
      }
      this.count++
    })
  }

  modal(form: ModalInput): Promise<void> {
    return this.#enqueue(async () => {
      const data = checkModal(form)
      if (this.#interaction.type === INTERACTION_TYPES.modal || this.count > 0) {
        throw new CogworkError('reply-order', 'A modal must be the first answer to a command or component.')
      }
      if (this.#original !== 'open')
        throw new UserError('The form took too long to open. Try again.', { code: 'too-slow' })
      await this.#respond('none', { type: RESPONSE_TYPES.modal, data })
      this.count++
    })
  }

  /** Tells Discord to wait, unless it has an answer already. */
  defer(ephemeral = this.ephemeral): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#original !== 'open') return
      // A deferred update leaves both a change of the message and a reply of either visibility possible.
      if (this.#hasSource) await this.#respond('source', { type: RESPONSE_TYPES.deferUpdate })
      else await this.#think(ephemeral)
    })
  }

  /** Passes on a response that was made elsewhere, whether or not the interaction was deferred meanwhile. */
  async relay(response: APIInteractionResponse): Promise<void> {
    if (response.type === RESPONSE_TYPES.message) await this.reply(response.data as MessageBody)
    else if (response.type === RESPONSE_TYPES.update) await this.update(response.data as MessageBody)
    else if (response.type === RESPONSE_TYPES.modal) await this.modal(response.data)
    else if (this.#original === 'open') await this.#respond('none', response)
  }

  /** Waits for the replies that nobody awaited. */
  async settled(): Promise<void> {
    while (this.#queue) await this.#queue
  }

  /** Answers for a handler that did not. If it tried and failed, that failure is thrown, or logged if another reply arrived. */
  async finish(): Promise<void> {
    if (this.#queue) await this.settled()
    if (this.count === 0 && this.#failure) throw this.#failure
    if (this.#failure) log('warn', 'command.reply', { error: describeError(this.#failure) })
    if (this.#original === 'open' && this.#hasSource) await this.defer()
    else if (this.#original === 'open') await this.reply('Done.', true)
    else if (this.#original === 'thinking') await this.reply('Done.', this.#private)
  }

  #think(isPrivate: boolean): void | Promise<void> {
    this.#private = isPrivate
    return this.#respond('thinking', {
      type: RESPONSE_TYPES.defer,
      data: isPrivate ? { flags: EPHEMERAL } : {},
    })
  }

  #respond(original: Original, response: APIInteractionResponse): void | Promise<void> {
    this.#original = original
    return this.#responder.respond(response)
  }

  #enqueue(call: () => Promise<void>): Promise<void> {
    const result = this.#queue ? this.#queue.then(call) : call()
    const release = (): void => {
      if (this.#queue === tail) this.#queue = undefined
    }
    const tail = result.then(release, (error: unknown) => {
      this.#failure = error
      release()
    })
    this.#queue = tail
    return result
  }

  #prepare(input: AnyReply, edit: boolean): MessageBody {
    if (typeof input !== 'object' || input === null) return prepareMessage(input, { edit })
    const { ephemeral: _, flags, ...message } = input
    const body = prepareMessage({ ...message, flags: flags && flags & ~EPHEMERAL }, { edit })
    return { ...body, allowed_mentions: this.#permitted(body.allowed_mentions ?? {}) }
  }

  /** Leaves out the pings that the person could not make themselves. */
  #permitted(mentions: APIAllowedMentions): APIAllowedMentions {
    const { member, data } = this.#interaction
    if (hasPermission(member?.permissions, Permission.MentionEveryone)) return mentions
    const known = (data as { resolved?: { roles?: Record<string, { mentionable?: boolean }> } }).resolved
      ?.roles
    return {
      ...mentions,
      parse: mentions.parse?.filter((kind) => kind === 'users'),
      roles: mentions.roles?.filter((id) => known?.[id]?.mentionable === true),
    }
  }
}
