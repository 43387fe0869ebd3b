import type { APIUser } from 'discord-api-types/v10'
import { SimulatorError } from './errors.ts'
import { type Exchange, exchanges } from './exchanges.ts'
import { type BotFetch, BotLink } from './interactions/bot-link.ts'
import type { Command } from './interactions/command-line.ts'
import { Responses } from './interactions/responses.ts'
import { Listeners } from './listeners.ts'
import { API_PREFIX, Api } from './rest/api.ts'
import { replaceCommands } from './rest/application-routes.ts'
import type { GatewayInfo, Parts } from './rest/context.ts'
import type { ActiveFault, Fault } from './rest/faults.ts'
import type { RouteHandler } from './rest/own-routes.ts'
import { RateLimits } from './rest/rate-limits.ts'
import { Field } from './rules/form.ts'
import { DEFAULT_RULES, type Rules } from './rules/rules.ts'
import { DEFAULT_KEYS, type Keys } from './signing.ts'
import { defaultWorld, ids } from './world/default-world.ts'
import { Messages } from './world/messages.ts'
import { Setup } from './world/setup.ts'
import type { SimMessage, Snapshot } from './world/state.ts'
import { iso, wireGuildCreate, wireUser } from './world/wire.ts'
import { World } from './world/world.ts'

/** How a simulator starts. */
export interface SimulatorOptions extends Partial<Rules> {
  /** The clock of ids, signatures, tokens, nonces and rate limits. */
  now?: () => number
  /** Default: one fixed, public pair. */
  keys?: Keys
  /** A world to go on with, keys included. */
  snapshot?: Snapshot
}

/** The side of a simulator that the bot talks to: its world, its application and its REST API. */
export class Platform {
  /** The ids in the default world. */
  readonly ids = ids
  /** The limits in force. Change one in place, as in `bot.rules.nonceWindowMs = 0`. */
  readonly rules: Rules
  /** Looks at the servers, channels and people, and changes them. */
  readonly world: Setup
  /** Where the REST API is. `serveSimulator` sets it. */
  url = 'http://discord.invalid'
  /** What `GET /gateway/bot` answers. */
  gateway: GatewayInfo = {
    url: 'ws://discord.invalid',
    shards: 1,
    session_start_limit: { total: 1000, remaining: 1000, reset_after: 86_400_000, max_concurrency: 1 },
  }
  /** The state that the ways of acting share. */
  protected readonly parts: Parts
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
    this.parts = {
      world,
      messages,
      responses: new Responses(world, messages),
      link: new BotLink(world),
      limits: new RateLimits(world),
      accepted: new Listeners(),
      gateway: () => this.gateway,
    }
    this.#api = new Api(this.parts)
    this.world = new Setup(world)
  }

  /** The settings that point a bot at this simulator. */
  get settings(): Record<
    'DISCORD_APPLICATION_ID' | 'DISCORD_PUBLIC_KEY' | 'DISCORD_TOKEN' | 'DISCORD_API_URL' | 'OWNER_IDS',
    string
  > {
    return {
      DISCORD_APPLICATION_ID: ids.bot,
      DISCORD_PUBLIC_KEY: this.parts.world.keys.publicKey,
      DISCORD_TOKEN: this.parts.world.token,
      DISCORD_API_URL: this.url + API_PREFIX,
      OWNER_IDS: ids.owner,
    }
  }

  /** The REST API. It has the signature of `fetch` and can stand in for it. */
  readonly fetch = async (input: Request | URL | string, init?: RequestInit): Promise<Response> =>
    this.#api.fetch(new Request(input, init))

  /** Sends interactions and Webhook Events to the bot at this origin, through `fetch` if given. */
  connect(botUrl: string | URL, fetch?: BotFetch): void {
    this.parts.link.fetch = fetch
    this.application.interactions_endpoint_url = new URL('/interactions', botUrl).href
    this.application.event_webhooks_url = new URL('/events', botUrl).href
  }

  /** The time by the simulator's clock, in milliseconds since 1970. */
  now(): number {
    return this.parts.world.now()
  }

  /** The whole world as plain JSON. */
  snapshot(): Snapshot {
    return this.parts.world.snapshot()
  }

  /** The application's endpoint URLs and flags, which can be changed in place. */
  get application(): Snapshot['application'] {
    return this.parts.world.application
  }

  /** The bot's own user, as Discord gives it. */
  get botUser(): APIUser {
    return wireUser(this.parts.world.user(ids.bot))
  }

  /** The GUILD_CREATE payload of each server that the bot is in. */
  botGuilds(): Record<string, unknown>[] {
    return this.world.guilds
      .filter((guild) => guild.members[ids.bot])
      .map((guild) => wireGuildCreate(this.parts.world, guild))
  }

  /** Makes the present bot token invalid, and returns the new one. */
  resetToken(): string {
    this.parts.world.token = this.parts.world.token.replace(/[^.]+$/, crypto.randomUUID())
    return this.parts.world.token
  }

  /** Replaces the global commands or a server's, under the same checks as the REST route. */
  register(commands: readonly object[], guild?: string): Command[] {
    const guildId = guild && this.parts.world.guild(guild).id
    const body: unknown = JSON.parse(JSON.stringify(commands))
    const response = replaceCommands(this.parts.world, new Field(body), guildId)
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

  /** Sends a signed Webhook Event. The same `timestamp` and data make a redelivery. */
  async webhookEvent(type: string, data: object, timestamp = iso(this.now())): Promise<Response> {
    const { link } = this.parts
    return link.post(
      link.url('event_webhooks_url'),
      JSON.stringify({ version: 1, application_id: ids.bot, type: 1, event: { type, timestamp, data } }),
    )
  }

  /** The headers that make any body a signed request. */
  sign(body: string): Promise<Record<string, string>> {
    return this.parts.link.sign(body)
  }

  /** The record of REST requests, oldest first. */
  get requests(): readonly Exchange[] {
    return this.#api.requests
  }

  /**
   * Makes REST requests go wrong.
   * @example bot.fault({ kind: 'server-error', status: 503, forMs: 6 * 3_600_000 }) // an outage
   * @example bot.fault({ kind: 'drop', route: 'POST /channels/:id/messages' }) // stored, but the answer is lost
   */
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
    const state = this.parts.world.interactions.get(interaction.token)
    if (!state) throw new SimulatorError('unknown', 'There is no interaction with that token.')
    state.dead = true
  }

  /** Ends every fault. */
  clearFaults(): void {
    this.#api.faults.clear()
  }

  /** Called when a new post is stored and not yet answered; the answer waits for the listener. Each `on…` returns its own undoing. */
  onAccept(listener: (message: SimMessage) => unknown): () => void {
    return this.parts.accepted.add(listener)
  }

  /** Called when any message is created, changed or deleted. */
  onMessage(listener: (message: SimMessage, change: 'create' | 'update' | 'delete') => void): () => void {
    return this.parts.messages.changed.add(listener)
  }

  /** Called with each Gateway dispatch, before any filtering by intent. */
  onDispatch(listener: (name: string, data: Record<string, unknown>) => void): () => void {
    return this.parts.world.dispatched.add(listener)
  }

  /** Called whenever the snapshot may have changed. */
  onChange(listener: () => void): () => void {
    return this.parts.world.changed.add(listener)
  }

  /** Makes a Gateway dispatch that the world has no method for. */
  dispatch(name: string, data: object): void {
    this.parts.world.dispatch(name, data)
  }
}
