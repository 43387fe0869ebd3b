import type { APIInteraction, APIMessageInteractionMetadata } from 'discord-api-types/v10'
import { SimulatorError } from '../errors.ts'
import { type Exchange, exchanges } from '../exchanges.ts'
import { readBody } from '../rest/body.ts'
import type { Parts } from '../rest/context.ts'
import { Field } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { waitFor } from '../wait.ts'
import { ids } from '../world/default-world.ts'
import { bits } from '../world/permissions.ts'
import type { InteractionState, SimChannel, SimMessage, SimUser } from '../world/state.ts'
import { wireChannel, wireMember, wireUser } from '../world/wire.ts'
import { wireMessage } from '../world/wire-message.ts'
import type { World } from '../world/world.ts'
import { SimInteraction } from './interaction.ts'

const WITHOUT_BOT = bits('EmbedLinks', 'AttachFiles', 'MentionEveryone', 'UseExternalEmojis')

/** Who acts, and where. */
export interface Place {
  user: SimUser
  channel: SimChannel
}

export interface Outgoing extends Place {
  type: number
  data: object
  locale?: string
  source?: SimMessage
  commandName?: string
  focusedType?: number
  /** The installs that a command allows. */
  integrationTypes?: number[]
  metadata?: object
}

/** The installs through which the app is present, as `authorizing_integration_owners` has them. */
export function installs(world: World, { user, channel }: Place, allowed = [0, 1]): Record<string, string> {
  const guild = world.guildOf(channel)
  const byGuild = guild
    ? guild.members[ids.bot] || guild.commandsOnly
    : channel.type === 1 && world.sharesGuild(user.id)
  return {
    ...(byGuild && allowed.includes(0) && { 0: guild?.id ?? '0' }),
    ...(user.installed && allowed.includes(1) && { 1: user.id }),
  }
}

export const contextOf = (channel: SimChannel): number => (channel.guildId ? 0 : channel.type === 1 ? 1 : 2)

/** Makes an interaction and its token, without sending it. */
export function createInteraction(world: World, outgoing: Outgoing): SimInteraction {
  const { type, user, channel, source, commandName, focusedType } = outgoing
  const guild = world.guildOf(channel)
  const id = world.nextId()
  const token = `aW50ZXJhY3Rpb24${id}${crypto.randomUUID().replaceAll('-', '')}`
  const owners = installs(world, outgoing, outgoing.integrationTypes)
  // A component belongs to whoever's install made its message, no matter who uses it.
  const installer = source?.interaction_metadata?.authorizing_integration_owners[1]
  if (installer && world.users.get(installer)?.installed) owners[1] = installer
  const botPresent = guild ? guild.members[ids.bot] !== undefined : channel.type === 1
  const permissions = String(world.permissions(user.id, channel))
  const common = { id, type, authorizing_integration_owners: owners }
  const state: InteractionState = {
    id,
    token,
    type,
    commandName,
    focusedType,
    at: world.now(),
    userId: user.id,
    channelId: channel.id,
    userOnly: !botPresent && !guild?.commandsOnly,
    sourceId: source?.id,
    followUpIds: [],
    metadata: { ...common, user: wireUser(user), ...outgoing.metadata } as APIMessageInteractionMetadata,
  }
  world.interactions.set(token, state)
  const payload = {
    ...common,
    token,
    version: 1,
    application_id: ids.bot,
    data: outgoing.data,
    channel_id: channel.id,
    channel: {
      ...wireChannel(world, channel),
      permission_overwrites: undefined,
      ...(guild && { permissions }),
    },
    context: contextOf(channel),
    locale: outgoing.locale ?? 'en-US',
    entitlements: [],
    attachment_size_limit: LIMITS.fileBytes,
    app_permissions: String(guild && botPresent ? world.permissions(ids.bot, channel) : WITHOUT_BOT),
    ...(source && { message: wireMessage(world, source) }),
    ...(guild
      ? {
          guild_id: guild.id,
          guild: { id: guild.id, locale: 'en-US', features: [] },
          guild_locale: 'en-US',
          member: { roles: [], ...wireMember(guild, user), permissions },
        }
      : { user: wireUser(user) }),
  }
  return new SimInteraction(world, state, JSON.parse(JSON.stringify(payload)) as APIInteraction)
}

async function applyInline(
  { world, responses }: Parts,
  state: InteractionState,
  response: Response,
): Promise<void> {
  if (response.status !== 200) throw new Error(`the bot answered HTTP ${response.status}`)
  const exchange: Exchange = {
    method: 'POST',
    path: `/interactions/${state.id}/${state.token}/callback`,
    query: {},
    headers: {},
    at: world.now(),
    status: 0,
  }
  const uploads = await readBody(response, exchange)
  exchanges.emit(exchange)
  responses.respond(state, new Field(exchange.body), uploads)
}

/** Sends an interaction and applies the first response. Throws where a person would see that it failed. */
export async function deliver(parts: Parts, interaction: SimInteraction): Promise<void> {
  const { world, link } = parts
  const url = link.url('interactions_endpoint_url')
  const state = world.interactions.get(interaction.token) as InteractionState
  const deadline = performance.now() + world.rules.deadlineMs
  try {
    const response = await link.post(url, JSON.stringify(interaction.payload))
    if (response.status === 202)
      await waitFor(
        () => state.responseType,
        () => 'the callback',
        Math.round(deadline - performance.now()),
      )
    else await applyInline(parts, state, response)
  } catch (error) {
    if (state.responseType !== undefined) return
    state.failure = error instanceof Error ? error.message : String(error)
    throw Object.assign(
      new SimulatorError('interaction-failed', `The application did not respond: ${state.failure}`),
      { interaction, cause: error },
    )
  }
}
