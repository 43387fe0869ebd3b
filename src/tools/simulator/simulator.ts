import type { APIUser } from 'discord-api-types/v10'
import { ChannelType, holdsMessages, isForum } from './channel-types.ts'
import { asPerson, refuse, SimulatorError } from './errors.ts'
import { type Exchange, exchanges } from './exchanges.ts'
import { type BotFetch, BotLink } from './interactions/bot-link.ts'
import type { Command } from './interactions/command-line.ts'
import { contextMenu, obstacle, registered, slashCommand } from './interactions/commands.ts'
import { useComponent } from './interactions/component-use.ts'
import { createInteraction, deliver, type Outgoing, type Place } from './interactions/delivery.ts'
import { SimInteraction } from './interactions/interaction.ts'
import { type ModalEntry, submitModal } from './interactions/modal-use.ts'
import { Responses } from './interactions/responses.ts'
import type { Value } from './interactions/values.ts'
import { Listeners } from './listeners.ts'
import { API_PREFIX, Api } from './rest/api.ts'
import { replaceCommands } from './rest/application-routes.ts'
import type { GatewayInfo, Parts } from './rest/context.ts'
import type { ActiveFault, Fault } from './rest/faults.ts'
import type { RouteHandler } from './rest/own-routes.ts'
import { RateLimits } from './rest/rate-limits.ts'
import { Field } from './rules/form.ts'
import { readMessage } from './rules/message-form.ts'
import { DEFAULT_RULES, type Rules } from './rules/rules.ts'
import { type FileInput, uploadOf } from './rules/uploads.ts'
import { DEFAULT_KEYS, type Keys } from './signing.ts'
import { waitFor } from './wait.ts'
import { Act } from './world/act.ts'
import { defaultWorld, ids } from './world/default-world.ts'
import { Messages, textOf } from './world/messages.ts'
import { has } from './world/permissions.ts'
import { Setup } from './world/setup.ts'
import type { SimMessage, Snapshot } from './world/state.ts'
import { createThread } from './world/threads.ts'
import { iso, wireGuildCreate, wireUser } from './world/wire.ts'
import { find, World } from './world/world.ts'

/** How a simulator starts. */
export interface SimulatorOptions extends Partial<Rules> {
  /** The clock of ids, signatures, tokens, nonces and rate limits. */
  now?: () => number
  /** Default: one fixed, public pair. */
  keys?: Keys
  /** A world to go on with, keys included. */
  snapshot?: Snapshot
}

/** Who does something, and where. People and channels are given by id or name. */
export interface Actor {
  /** Default `member`; for a component, whoever the message answered. */
  user?: string
  /** Default `general`. `dm` is the person's DM with the bot. */
  channel?: string
  locale?: string
  /** Skips the client's checks of who may use what, as a server's override or a forged request would. */
  force?: boolean
  /** false resolves at the first response, without waiting for a deferred reply. */
  wait?: boolean
}

/** An actor, and options besides those in the typed line. */
export interface CommandInput extends Actor {
  options?: Record<string, Value | undefined>
}

/** Which messages are meant. Every part that is given must match. */
export interface MessageFilter {
  channel?: string
  /** A person, whose DM with the bot is meant. */
  dm?: string
  author?: string
  via?: SimMessage['via']
  /** Looked for in content and embeds. */
  text?: string | RegExp
  where?: (message: SimMessage) => boolean
}

/** A local Discord: a world, its REST API, and people who use the bot. */
export class Simulator {
  /** The ids of the people, servers, channels and roles that the world starts with. */
  readonly ids = ids
  /** The limits and time windows that this Discord enforces. */
  readonly rules: Rules
  /** Adds and changes servers, channels, roles and members. */
  readonly world: Setup
  /** Where the REST API is. `serveSimulator` sets it. */
  url = 'http://discord.invalid'
  /** What `GET /gateway/bot` answers. */
  gateway: GatewayInfo = {
    url: 'ws://discord.invalid',
    shards: 1,
    session_start_limit: { total: 1000, remaining: 1000, reset_after: 86_400_000, max_concurrency: 1 },
  }
  readonly #world: World
  readonly #parts: Parts
  readonly #api: Api

  constructor({
    now = () => Date.now(),
    keys = DEFAULT_KEYS,
    snapshot = defaultWorld(keys),
    ...rules
  }: SimulatorOptions = {}) {
    this.rules = {
      ...DEFAULT_RULES,
      ...Object.fromEntries(Object.entries(rules).filter(([, value]) => value !== undefined)),
    }
    const world = new World(snapshot, this.rules, now)
    const messages = new Messages(world)
    world.origin = () => this.url
    this.#world = world
    this.#parts = {
      world,
      messages,
      responses: new Responses(world, messages),
      link: new BotLink(world),
      limits: new RateLimits(world),
      accepted: new Listeners(),
      gateway: () => this.gateway,
    }
    this.#api = new Api(this.#parts)
    this.world = new Setup(world)
  }

  /** The settings that point a bot at this simulator. */
  get settings(): Record<
    'DISCORD_APPLICATION_ID' | 'DISCORD_PUBLIC_KEY' | 'DISCORD_TOKEN' | 'DISCORD_API_URL' | 'OWNER_IDS',
    string
  > {
    return {
      DISCORD_APPLICATION_ID: ids.bot,
      DISCORD_PUBLIC_KEY: this.#world.keys.publicKey,
      DISCORD_TOKEN: this.#world.token,
      DISCORD_API_URL: this.url + API_PREFIX,
      OWNER_IDS: ids.owner,
    }
  }

  /** The REST API. It has the signature of `fetch` and can stand in for it. */
  readonly fetch = async (input: Request | URL | string, init?: RequestInit): Promise<Response> =>
    this.#api.fetch(new Request(input, init))

  /** Sends interactions and Webhook Events to the bot at this origin, through `fetch` if given. */
  connect(botUrl: string | URL, fetch?: BotFetch): void {
    this.#parts.link.fetch = fetch
    this.application.interactions_endpoint_url = new URL('/interactions', botUrl).href
    this.application.event_webhooks_url = new URL('/events', botUrl).href
  }

  /** The time by the simulator's clock, in epoch milliseconds. */
  now(): number {
    return this.#world.now()
  }

  /** The whole world as plain data, from which another simulator can go on. */
  snapshot(): Snapshot {
    return this.#world.snapshot()
  }

  /** The application's endpoint URLs and flags, which can be changed in place. */
  get application(): Snapshot['application'] {
    return this.#world.application
  }

  /** The bot's own account. */
  get botUser(): APIUser {
    return wireUser(this.#world.user(ids.bot))
  }

  /** The GUILD_CREATE payload of each server that the bot is in. */
  botGuilds(): Record<string, unknown>[] {
    return this.world.guilds
      .filter((guild) => guild.members[ids.bot])
      .map((guild) => wireGuildCreate(this.#world, guild))
  }

  /** Makes the present bot token invalid, and returns the new one. */
  resetToken(): string {
    this.#world.token = this.#world.token.replace(/[^.]+$/, crypto.randomUUID())
    return this.#world.token
  }

  /** Replaces the global commands or a server's, under the same checks as the REST route. */
  register(commands: readonly object[], guild?: string): Command[] {
    const guildId = guild && this.#world.guild(guild).id
    const body: unknown = JSON.parse(JSON.stringify(commands))
    const response = replaceCommands(this.#world, new Field(body), guildId)
    const path = `/applications/${ids.bot}${guildId ? `/guilds/${guildId}` : ''}/commands`
    exchanges.emit({
      method: 'PUT',
      path,
      query: {},
      headers: {},
      body,
      at: this.now(),
      status: 200,
      response,
    })
    return response
  }

  /** Every registered command or, given an actor, those that Discord would offer them. */
  commands(actor?: Actor): Command[] {
    if (!actor) return this.#world.commands
    const place = this.#place(actor)
    return registered(this.#world, place).filter((command) => !obstacle(this.#world, place, command))
  }

  /** Runs a slash command such as `/remind add when:10s text:tea`, and waits for its reply. */
  async command(line: string, input: CommandInput = {}): Promise<SimInteraction> {
    return this.send(this.prepare(line, input), input)
  }

  /** Builds a command's interaction without sending it. `send` sends it, and `sign` signs its payload. */
  prepare(line: string, input: CommandInput = {}): SimInteraction {
    return createInteraction(this.#world, {
      ...slashCommand(this.#world, this.#place(input), line, input),
      locale: input.locale,
    })
  }

  /** Sends a prepared interaction, whose payload may have been changed. */
  async send(interaction: SimInteraction, { wait }: Pick<Actor, 'wait'> = {}): Promise<SimInteraction> {
    await deliver(this.#parts, interaction)
    return wait === false ? interaction : interaction.settled()
  }

  /** The bot's suggestions for the option `focus`, by default the last one given. */
  async autocomplete(
    line: string,
    input: CommandInput & { focus?: string } = {},
  ): Promise<SimInteraction['choices']> {
    return (
      await this.#send(
        slashCommand(this.#world, this.#place(input), line, { ...input, focus: input.focus ?? true }),
        input,
      )
    ).choices
  }

  /** Runs a context-menu command on a message or a person. */
  async contextMenu(name: string, target: SimMessage | string, actor: Actor = {}): Promise<SimInteraction> {
    const place = this.#place(typeof target === 'string' ? actor : { ...actor, channel: target.channel_id })
    return this.#send(contextMenu(this.#world, place, name, target, actor.force), actor)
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

  /** Submits the modal that answered `opener`. Fields are given by custom id or label. */
  async submit(
    opener: { token: string },
    fields: Record<string, ModalEntry>,
    actor: Actor = {},
  ): Promise<SimInteraction> {
    const state = this.#world.interactions.get(opener.token)
    const place = this.#place({ user: state?.userId, channel: state?.channelId, ...actor })
    return this.#send(submitModal(this.#world, place, state, fields), actor)
  }

  /** Sends an interaction again with the same id, and returns the bot's answer without applying it. */
  async replay(interaction: SimInteraction): Promise<Response> {
    const { link } = this.#parts
    return link.post(link.url('interactions_endpoint_url'), JSON.stringify(interaction.payload))
  }

  /** Sends a signed Webhook Event. The same `timestamp` and data make a redelivery. */
  async webhookEvent(type: string, data: object, timestamp = iso(this.now())): Promise<Response> {
    const { link } = this.#parts
    return link.post(
      link.url('event_webhooks_url'),
      JSON.stringify({ version: 1, application_id: ids.bot, type: 1, event: { type, timestamp, data } }),
    )
  }

  /** The headers that make any body a signed request. */
  sign(body: string): Promise<Record<string, string>> {
    return this.#parts.link.sign(body)
  }

  /** A person posts plain chat, with any files. Slowmode, timeouts and screening apply. */
  say(content: string, actor: Actor & { files?: FileInput[] } = {}): SimMessage {
    const { user, channel } = this.#place(actor)
    const { messages } = this.#parts
    if (!actor.force) {
      if (!this.#world.canSend(user.id, channel) || !holdsMessages(channel))
        refuse(`${user.displayName} may not post in #${channel.name}.`)
      const slowed = channel.slowmode && !has(this.#world.permissions(user.id, channel), 'BypassSlowmode')
      const last = slowed && messages.history(channel.id).findLast(({ author }) => author.id === user.id)
      const waitMs = last ? last.sentAt + (channel.slowmode ?? 0) * 1000 - this.now() : 0
      if (waitMs > 0)
        refuse(
          `#${channel.name} is in slowmode. ${user.displayName} must wait ${Math.ceil(waitMs / 1000)} s.`,
        )
    }
    const draft = readMessage(new Field({ content }), (actor.files ?? []).map(uploadOf))
    return messages.create(channel, user.id, draft, { via: 'chat' })
  }

  /** A person opens a post in a forum, by default `forum`. Returns its first message, whose id is also the post's. */
  openPost(title: string, content: string, actor: Actor & { tags?: string[] } = {}): SimMessage {
    const { user, channel } = this.#place({ ...actor, channel: actor.channel ?? ids.forum })
    if (!isForum(channel)) refuse(`#${channel.name} is not a forum.`)
    if (!actor.force && !this.#world.canSend(user.id, channel))
      refuse(`${user.displayName} may not post in #${channel.name}.`)
    const tags = (actor.tags ?? []).map((tag) => find(channel.tags ?? [], tag, 'tag').id)
    return asPerson(user.displayName, () => {
      const name = new Field(title, ['title']).text(100, 1)
      const draft = readMessage(new Field({ content }), [])
      const act = new Act(this.#world, actor.force ? undefined : user.id)
      const post = createThread(act, channel, { name, tags, type: ChannelType.PublicThread })
      return this.#parts.messages.create(post, user.id, draft, { id: post.id, via: 'chat' })
    })
  }

  /** A message's author changes its text. */
  edit(message: SimMessage, content: string): void {
    this.#parts.messages.edit(message, readMessage(new Field({ content }), [], message))
  }

  /** A person deletes a message, or dismisses an ephemeral one. */
  delete(message: SimMessage): void {
    this.#parts.messages.delete(message)
  }

  /** A person adds a reaction, or removes it. */
  react(
    message: SimMessage,
    emoji: string,
    { user = ids.member, remove = false }: { user?: string; remove?: boolean } = {},
  ): void {
    this.#parts.messages.react(message, this.#world.user(user).id, emoji, !remove)
  }

  /** The record of messages, oldest first, deleted and ephemeral ones included. */
  messages({ channel, dm, author, via, text, where }: MessageFilter = {}): SimMessage[] {
    // A channel's id still finds its messages once the channel is gone.
    const channelId = dm
      ? this.world.dm(dm).id
      : channel && (/^\d+$/.test(channel) ? channel : this.world.channel(channel).id)
    const forum = this.#world.channels.get(channelId ?? '')
    const posts = new Set(forum && isForum(forum) ? this.world.threads(forum.id).map(({ id }) => id) : [])
    const authorId = author && this.world.user(author).id
    const mentions = (all: string): boolean =>
      typeof text === 'string' ? all.includes(text) : all.search(text ?? '') >= 0
    return [...this.#world.messages.values()].filter(
      (message) =>
        (!channelId || message.channel_id === channelId || posts.has(message.channel_id)) &&
        (!authorId || message.author.id === authorId) &&
        (!via || message.via === via) &&
        (text === undefined || mentions(textOf(message))) &&
        (!where || where(message)),
    )
  }

  /** What the bot posted with its own token, as opposed to replies to interactions. */
  posts(filter: MessageFilter = {}): SimMessage[] {
    return this.messages({ via: 'rest', ...filter })
  }

  /** Waits until `count` (default 1) of the bot's posts match, and returns the last of them. Give `via` for other messages. */
  waitForPost({
    count = 1,
    timeoutMs,
    ...filter
  }: MessageFilter & { count?: number; timeoutMs?: number } = {}): Promise<SimMessage> {
    const latest = (): string => JSON.stringify(this.messages().slice(-5).map(textOf))
    return waitFor(
      () => this.posts(filter)[count - 1],
      () => `post ${count} matching ${filter.text ?? 'the filter'}. The latest messages: ${latest()}`,
      timeoutMs,
    )
  }

  /** The record of REST requests, oldest first. */
  get requests(): readonly Exchange[] {
    return this.#api.requests
  }

  /** Makes REST requests go wrong. */
  fault(fault: Fault): ActiveFault {
    return this.#api.faults.add(fault, this.now())
  }

  /**
   * Adds a REST route, or replaces one. The token, rate limits and faults apply to it. Returns its own undoing.
   * @example bot.route('GET /guilds/:guild/emojis', () => [{ id: '1', name: 'cog' }])
   */
  route(route: string, handler: RouteHandler): () => void {
    return this.#api.own.add(route, handler)
  }

  /** From now on, every edit and follow-up of this interaction gets 404 Unknown Webhook. */
  killWebhook(interaction: { token: string }): void {
    const state = this.#world.interactions.get(interaction.token)
    if (!state) throw new SimulatorError('unknown', 'There is no interaction with that token.')
    state.dead = true
  }

  /** Ends every fault. */
  clearFaults(): void {
    this.#api.faults.clear()
  }

  /** Called when a new post is stored and not yet answered; the answer waits for the listener. Each `on…` returns its own undoing. */
  onAccept(listener: (message: SimMessage) => unknown): () => void {
    return this.#parts.accepted.add(listener)
  }

  /** Calls `listener` whenever a message is sent, edited or deleted. It returns a function that stops that. */
  onMessage(listener: (message: SimMessage, change: 'create' | 'update' | 'delete') => void): () => void {
    return this.#parts.messages.changed.add(listener)
  }

  /** Called with each Gateway dispatch, before any filtering by intent. */
  onDispatch(listener: (name: string, data: Record<string, unknown>) => void): () => void {
    return this.#world.dispatched.add(listener)
  }

  /** Called whenever the snapshot may have changed. */
  onChange(listener: () => void): () => void {
    return this.#world.changed.add(listener)
  }

  /** Makes a Gateway dispatch that the world has no method for. */
  dispatch(name: string, data: object): void {
    this.#world.dispatch(name, data)
  }

  #place(actor: Actor): Place {
    const user = this.#world.user(actor.user ?? ids.member)
    const channel =
      actor.channel === 'dm' ? this.#world.dm(user) : this.#world.channel(actor.channel ?? ids.general)
    if (!actor.force && !this.#world.canRead(user.id, channel))
      refuse(`${user.displayName} cannot see #${channel.name}.`)
    return { user, channel }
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
      this.#world.channel(message.channel_id).recipients?.[0]
    const place = this.#place({ ...actor, user, channel: message.channel_id })
    return this.#send(useComponent(this.#world, place, message, ref, values, actor.force), actor)
  }

  #send(outgoing: Outgoing, actor: Actor): Promise<SimInteraction> {
    return this.send(createInteraction(this.#world, { ...outgoing, locale: actor.locale }), actor)
  }
}
