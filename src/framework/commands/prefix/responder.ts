import type { APIInteractionResponse, APIMessage } from 'discord-api-types/v10'
import type { Discord } from '../../discord/client.ts'
import { DiscordError } from '../../discord/errors.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import { hasPermission, missingToPost, Permission } from '../../discord/permissions.ts'
import type { WebhookBody } from '../../discord/webhook.ts'
import { EPHEMERAL, RESPONSE_TYPES, type Responder } from '../api/replies.ts'
import type { GuildView, TypedMessage } from './guild-view.ts'

const SENT_BY_DM = '📬'

interface Part {
  type: number
  custom_id?: string
  components?: Part[]
  accessory?: Part
}

/** Leaves out whatever sends an interaction, and any holder that this empties. Links and text stay. */
function withoutControls(parts: Part[]): Part[] {
  return parts.flatMap((part) => {
    if (part.custom_id !== undefined) return []
    if (!part.components) return part
    const components = withoutControls(part.components)
    if (part.accessory?.custom_id !== undefined) return components
    return components.length > 0 ? { ...part, components } : []
  })
}

const isPrivate = ({ flags = 0 }: { flags?: number }): boolean => (flags & EPHEMERAL) !== 0

/** Answers a typed command with messages. A private reply goes by DM, and never into a server's channel. */
export class MessageResponder implements Responder {
  readonly #discord: Discord
  readonly #message: TypedMessage
  readonly #view: GuildView | undefined
  /** How the slash command is written, such as `/remind`. */
  readonly #slashName: string
  #originalIsPrivate = false
  #original: APIMessage | undefined
  #dm: 'untried' | 'open' | 'closed' = 'untried'

  constructor(discord: Discord, message: TypedMessage, view: GuildView | undefined, slashName: string) {
    this.#discord = discord
    this.#message = message
    this.#view = view
    this.#slashName = slashName
  }

  async respond(response: APIInteractionResponse): Promise<void> {
    const body = ('data' in response ? (response.data ?? {}) : {}) as WebhookBody
    this.#originalIsPrivate = isPrivate(body)
    if (response.type === RESPONSE_TYPES.message) await this.editOriginal(body)
    else if (response.type === RESPONSE_TYPES.modal) {
      await this.followUp({
        content: `That needs a form, which only the slash command can open. Use ${this.#slashName}.`,
      })
    } else if (!this.#byDm(this.#originalIsPrivate)) {
      await this.#discord.request('POST', `/channels/${this.#message.channel_id}/typing`).catch(() => {})
    }
  }

  async editOriginal(body: WebhookBody): Promise<void> {
    const byDm = this.#byDm(this.#originalIsPrivate)
    const original = this.#original
    this.#original = await (original ? this.editFollowUp(original, body) : this.#send(body, byDm))
  }

  async deleteOriginal(): Promise<void> {
    if (this.#original) await this.#discord.delete(this.#original.channel_id, this.#original.id)
  }

  async fetchOriginal(): Promise<APIMessage | undefined> {
    return this.#original
  }

  followUp(body: WebhookBody): Promise<APIMessage | undefined> {
    return this.#send(body, this.#byDm(isPrivate(body)))
  }

  editFollowUp({ channel_id: channelId, id }: APIMessage, body: WebhookBody): Promise<APIMessage> {
    return this.#discord.edit(channelId, id, this.#fit(body, channelId !== this.#message.channel_id))
  }

  get #canPostHere(): boolean {
    const here = this.#view?.here
    if (here?.channel.thread_metadata?.locked && !this.#botMay(Permission.ManageThreads)) return false
    return !here || missingToPost(here.channel.app_permissions, { thread: here.thread }).length === 0
  }

  #byDm(isPrivateReply: boolean): boolean {
    return this.#view !== undefined && (isPrivateReply || !this.#canPostHere)
  }

  #botMay(...needed: bigint[]): boolean {
    return !this.#view || hasPermission(this.#view.here.channel.app_permissions, ...needed)
  }

  async #send(body: WebhookBody, byDm: boolean): Promise<APIMessage | undefined> {
    const fitted = this.#fit(body, byDm)
    return byDm ? this.#sendByDm(fitted) : this.#sendHere(fitted)
  }

  #sendHere(body: WebhookBody): Promise<APIMessage> {
    const { id, channel_id: channelId } = this.#message
    const reference = { message_reference: { message_id: id, fail_if_not_exists: false } }
    return this.#discord.send(channelId, {
      ...body,
      ...(this.#botMay(Permission.ReadMessageHistory) && reference),
    })
  }

  async #sendByDm(body: WebhookBody): Promise<APIMessage | undefined> {
    if (this.#dm === 'closed') return undefined
    const { id, channel_id: channelId, author } = this.#message
    try {
      const sent = await this.#discord.dm(author.id, body)
      if (this.#dm === 'untried' && this.#botMay(Permission.AddReactions, Permission.ReadMessageHistory)) {
        await this.#discord.react(channelId, id, SENT_BY_DM).catch(() => {})
      }
      this.#dm = 'open'
      return sent
    } catch (error) {
      if (!(error instanceof DiscordError && error.kind === 'cannot-dm')) throw error
      this.#dm = 'closed'
      const content =
        'I handled that, but the answer is private and your DMs are closed to me. ' +
        `To see such answers, allow DMs from this server or use ${this.#slashName}.`
      if (this.#canPostHere) await this.#sendHere({ content })
      return undefined
    }
  }

  /** A button in a DM would act in the person's own scope, and not in the server that the answer is about. */
  #fit({ flags, ...rest }: WebhookBody, byDm: boolean): WebhookBody {
    const body = { ...rest, flags: (flags ?? 0) & ~EPHEMERAL || undefined }
    if (!byDm || !body.components?.length) return body
    const components = withoutControls(body.components as Part[])
    if (JSON.stringify(components) === JSON.stringify(body.components)) return body
    const note = `-# Use ${this.#slashName} in the server to get this with its buttons.`
    if (hasLayout(body)) return { ...body, components: [...components, { type: 10, content: note }] as never }
    const noted = [body.content, note].filter(Boolean).join('\n')
    const content = noted.length <= DISCORD_LIMITS.contentChars ? noted : body.content
    return { ...body, content, components: components as never }
  }
}

/** Whether the message has the IS_COMPONENTS_V2 flag, under which its text is in components. */
const hasLayout = ({ flags = 0 }: { flags?: number }): boolean => (flags & (1 << 15)) !== 0
