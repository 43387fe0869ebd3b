import type { APIUser } from 'discord-api-types/v10'
import { levelOf } from '../../access/grants.ts'
import type { Here } from '../../access/posting.ts'
import { DirectEffects } from '../../context/direct-effects.ts'
import type { Caller } from '../../context/toolkit.ts'
import type { Actor } from '../../core/levels.ts'
import { type Scope, userScope } from '../../core/scope.ts'
import { type Interaction, scopeOf, userOf } from '../../discord/interaction.ts'
import type { CommandServices } from './services.ts'

const NONE: ReadonlySet<string> = new Set()
const BOT_DM = 1

/** The person behind an interaction, on whose behalf its handler acts. Their level is looked up on first use. */
export class Person implements Caller<CommandServices> {
  readonly runtime: CommandServices
  readonly interaction: Interaction
  readonly scope: Scope
  readonly user: APIUser
  readonly ownerId: string
  readonly effects: DirectEffects
  readonly depth = 0
  unloaded = NONE
  #actor: Promise<Actor> | undefined

  /** Effects are keyed on the interaction's id, so that a repeat of it creates nothing twice. */
  constructor(
    runtime: CommandServices,
    interaction: Interaction,
    scope = scopeOf(interaction),
    effects = new DirectEffects(`interaction:${interaction.id}`),
  ) {
    this.runtime = runtime
    this.interaction = interaction
    this.scope = scope
    this.effects = effects
    this.user = userOf(interaction)
    this.ownerId = this.user.id
  }

  get channelId(): string {
    return (this.interaction.channel?.id ?? this.interaction.channel_id) as string
  }

  get botPresent(): boolean {
    const { guild_id: guildId, context = BOT_DM } = this.interaction
    return guildId ? this.scope.startsWith('guild:') : context === BOT_DM
  }

  get here(): Here {
    const { type, thread_metadata } = (this.interaction.channel ?? {}) as Partial<Here>
    return { id: this.channelId, type, thread_metadata, permissions: this.interaction.member?.permissions }
  }

  actor(): Promise<Actor> {
    this.#actor ??= levelOf(this.runtime, this.interaction, this.scope).then((level) => ({
      kind: 'user',
      id: this.user.id,
      level,
      scope: this.scope,
    }))
    return this.#actor
  }

  /** The same person, acting in their own scope. */
  atHome(): Person {
    const home = new Person(this.runtime, this.interaction, userScope(this.user.id), this.effects)
    home.unloaded = this.unloaded
    return home
  }
}
