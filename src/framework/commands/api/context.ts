import type {
  APIAttachment,
  APIInteractionGuildMember,
  APIMessage,
  APIMessageComponentInteraction,
  APIModalSubmitInteraction,
  APIUser,
} from 'discord-api-types/v10'
import { Grants } from '../../access/grants.ts'
import { checkPostable } from '../../access/postable.ts'
import { SettingsStore } from '../../context/settings-store.ts'
import type { Level } from '../../core/levels.ts'
import type { Interaction } from '../../discord/interaction.ts'
import type { ModalInput } from '../../discord/message.ts'
import { CallerContext } from '../../jobs/api/caller-context.ts'
import { JobManager } from '../../jobs/api/manager.ts'
import { doubtOwners } from '../../jobs/upkeep/doubt-owners.ts'
import { PersonalData } from '../../privacy/personal-data.ts'
import { Cogs } from './cogs.ts'
import type { ChosenChannel } from './options.ts'
import type { Person } from './person.ts'
import { readCheckboxes, readFields, readFiles, readSelections } from './read-form.ts'
import { stringsIn } from './read-input.ts'
import type { AnyReply, Replies } from './replies.ts'

const bits = (text: unknown): bigint =>
  typeof text === 'string' && /^\d{1,40}$/.test(text) ? BigInt(text) : 0n

/** Who is asking and where, and what the bot can do on their behalf. Checks receive this. */
export class BaseContext extends CallerContext {
  readonly #person: Person

  constructor(person: Person) {
    super(person)
    this.#person = person
  }

  /** Discord's own payload. */
  get interaction(): Interaction {
    return this.#person.interaction
  }

  /** The person who is asking. */
  get user(): APIUser {
    return this.#person.user
  }

  /** Undefined outside a server. */
  get member(): APIInteractionGuildMember | undefined {
    return this.interaction.member
  }

  /** The server, whether or not the bot is in it. */
  get guildId(): string | undefined {
    return this.interaction.guild_id
  }

  /** The channel, thread or DM in which they are asking. */
  get channelId(): string {
    return this.#person.channelId
  }

  /** What Discord sent of that channel, such as its type and parent. */
  get channel(): Interaction['channel'] {
    return this.interaction.channel
  }

  /** The person's language, such as `en-GB`. */
  get locale(): string {
    return this.interaction.locale
  }

  /** False where the app is only installed to the person, so that it can answer but cannot post later. */
  get botPresent(): boolean {
    return this.#person.botPresent
  }

  /** The person's permissions in this channel. None outside a server. */
  get memberPermissions(): bigint {
    return bits(this.member?.permissions)
  }

  /** The bot's permissions in this channel. */
  get appPermissions(): bigint {
    return bits(this.interaction.app_permissions)
  }

  /** The person's level here. */
  async level(): Promise<Level> {
    return (await this.#person.actor()).level
  }

  /** The jobs of the person's own scope, which no server can see. */
  get userJobs(): JobManager {
    return new JobManager(this.#person.atHome())
  }

  /** The settings of the person's own scope, which follow them to every server. */
  get userSettings(): SettingsStore {
    const { runtime, effects, scope } = this.#person.atHome()
    return new SettingsStore(runtime.db, effects, scope)
  }

  /** Lists the bot's cogs, and switches them off and on in this server. */
  get cogs(): Cogs {
    return new Cogs(this.#person)
  }

  /** Reads and changes the levels that this server has granted. */
  get permissions(): Grants {
    const { runtime, scope } = this.#person
    return new Grants(this.#person, ({ kind, id }) =>
      doubtOwners(runtime, [{ scope, userId: kind === 'user' ? id : undefined }]),
    )
  }

  /** Exports or erases what the bot stores about this person. */
  get personalData(): PersonalData {
    return new PersonalData(this.#person)
  }

  /**
   * Gives the id of a channel option, or of this channel, if both the person and the bot may post there.
   * Otherwise it throws a UserError that names what is missing. With `forums`, a forum will do, for opening posts in.
   */
  checkPostable(
    channel?: ChosenChannel,
    needs: { embeds?: boolean; forums?: boolean } = {},
  ): Promise<string> {
    return checkPostable(this.#person, this.discord, channel, needs)
  }
}

/** What an option's `autocomplete` receives. It cannot reply: it returns the suggestions. */
export class AutocompleteContext extends BaseContext {
  /** The options filled in so far, unchecked. Users, channels and roles are ids. */
  readonly options: Readonly<Record<string, string | number | boolean | undefined>>

  constructor(person: Person, options: AutocompleteContext['options']) {
    super(person)
    this.options = options
  }
}

/** What a command's `run` receives. */
export class CommandContext extends BaseContext {
  readonly #replies: Replies

  constructor(person: Person, replies: Replies) {
    super(person)
    this.#replies = replies
  }

  /** Answers the person, privately if the message or its command is `ephemeral`. It may be called again. */
  reply(message: AnyReply): Promise<void> {
    return this.#replies.reply(message)
  }

  /** Answers where everyone in the channel sees it. */
  send(message: AnyReply): Promise<void> {
    return this.#replies.reply(message, false)
  }

  /** Changes the message that a component is on or, in a command, the first reply. */
  update(message: AnyReply): Promise<void> {
    return this.#replies.update(message)
  }

  /** Changes the handler's first reply, even a private one. With none yet, it makes one. */
  editReply(message: AnyReply): Promise<void> {
    return this.#replies.editReply(message)
  }

  /** The handler's first reply. Unless that is private, `discord.edit` can change it by its ids at any later time. */
  fetchReply(): Promise<APIMessage> {
    return this.#replies.fetchReply()
  }

  /** Opens a form. It must be the first answer, and come within two seconds. */
  modal(form: ModalInput): Promise<void> {
    return this.#replies.modal(form)
  }

  /** Shows at once that the bot is working. This happens by itself after two seconds. */
  defer({ ephemeral }: { ephemeral?: boolean } = {}): Promise<void> {
    return this.#replies.defer(ephemeral)
  }
}

/** What the `run` of a button or a select receives. */
export class ComponentContext extends CommandContext {
  /** The message that the component is on. */
  get message(): APIMessage {
    return (this.interaction as APIMessageComponentInteraction).message
  }

  /** What was chosen in a select. Empty for a button. */
  get values(): string[] {
    return stringsIn((this.interaction.data as { values?: unknown }).values)
  }
}

/** What the `run` of a submitted modal receives. */
export class ModalContext extends CommandContext {
  /** The message whose component opened the form, if one did. */
  get message(): APIMessage | undefined {
    return this.interaction.message
  }

  /** The text fields and radio groups, by custom id. A ticked checkbox is `'true'` here. */
  get fields(): Record<string, string | undefined> {
    return readFields(this.interaction as APIModalSubmitInteraction)
  }

  /** What was chosen in the form's selects and groups of checkboxes, by custom id. */
  get selections(): Record<string, string[] | undefined> {
    return readSelections(this.interaction as APIModalSubmitInteraction)
  }

  /** Whether each single checkbox is ticked, by custom id. */
  get checkboxes(): Record<string, boolean | undefined> {
    return readCheckboxes(this.interaction as APIModalSubmitInteraction)
  }

  /** The uploaded files, by custom id. Their links expire. */
  get files(): Record<string, APIAttachment[] | undefined> {
    return readFiles(this.interaction as APIModalSubmitInteraction)
  }
}
