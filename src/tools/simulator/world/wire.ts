// The world's things in the shapes that Discord sends.
import type { APIUser } from 'discord-api-types/v10'
import { ChannelType, isForum } from '../channel-types.ts'
import { ids } from './default-world.ts'
import type { SimChannel, SimGuild, SimRole, SimUser } from './state.ts'
import { timeOf, type World } from './world.ts'

type Wire = Record<string, unknown>

export const iso = (ms: number): string => new Date(ms).toISOString()
const nulls = (keys: string): Wire => Object.fromEntries(keys.split(' ').map((key) => [key, null]))
const zeros = (keys: string): Wire => Object.fromEntries(keys.split(' ').map((key) => [key, 0]))

export function wireUser(user: SimUser): APIUser {
  return {
    id: user.id,
    username: user.name,
    global_name: user.displayName,
    discriminator: '0',
    avatar: null,
    primary_guild: null,
    ...zeros('flags public_flags'),
    ...((user.id === ids.bot || user.bot) && { bot: true }),
  }
}

/** A member without its `user`, as messages and resolved options have it. */
export function wirePartialMember(guild: SimGuild, userId: string): Wire | undefined {
  const member = guild.members[userId]
  return (
    member && {
      ...nulls('avatar banner premium_since'),
      nick: member.nick ?? null,
      communication_disabled_until: member.timeoutUntil === undefined ? null : iso(member.timeoutUntil),
      roles: [...member.roles],
      joined_at: iso(member.joinedAt),
      flags: 0,
      pending: member.pending ?? false,
      mute: false,
      deaf: false,
    }
  )
}

export const wireMember = (guild: SimGuild, user: SimUser): Wire => ({
  ...wirePartialMember(guild, user.id),
  user: wireUser(user),
})

export function wireRole(guild: SimGuild, role: SimRole): Wire {
  return {
    ...role,
    ...nulls('icon unicode_emoji'),
    position: guild.roles.indexOf(role),
    colors: { primary_color: role.color, secondary_color: null, tertiary_color: null },
    hoist: false,
    managed: role.managed ?? false,
    ...(role.id === ids.botRole && { tags: { bot_id: ids.bot } }),
    flags: 0,
  }
}

export function wireChannel(world: World, channel: SimChannel): Wire {
  const { id, type, name, thread, recipients } = channel
  if (recipients) {
    return {
      id,
      type,
      flags: 0,
      last_message_id: channel.lastMessageId ?? null,
      recipients: recipients.filter((user) => user !== ids.bot).map((user) => wireUser(world.user(user))),
    }
  }
  const common = {
    id,
    type,
    name,
    flags: channel.flags ?? 0,
    guild_id: channel.guildId,
    last_message_id: channel.lastMessageId ?? null,
    rate_limit_per_user: channel.slowmode ?? 0,
  }
  if (!thread)
    return {
      ...common,
      position: channel.position ?? 0,
      parent_id: channel.categoryId ?? null,
      topic: channel.topic ?? null,
      nsfw: channel.nsfw ?? false,
      permission_overwrites: structuredClone(channel.overwrites),
      ...(isForum(channel) && {
        available_tags: (channel.tags ?? []).map((tag) => ({ ...tag, ...nulls('emoji_id emoji_name') })),
      }),
    }
  return {
    ...common,
    message_count: (thread.sent ?? 0) - (thread.deleted ?? 0),
    total_message_sent: thread.sent ?? 0,
    member_count: Math.min(50, Object.keys(thread.members ?? {}).length),
    parent_id: thread.parentId,
    owner_id: thread.ownerId ?? ids.member,
    ...(thread.tags && { applied_tags: [...thread.tags] }),
    thread_metadata: {
      archived: thread.archived,
      locked: thread.locked,
      archive_timestamp: iso(thread.archivedAt ?? timeOf(id)),
      create_timestamp: iso(timeOf(id)),
      auto_archive_duration: thread.autoArchiveMinutes ?? 1440,
      ...(type === ChannelType.PrivateThread && { invitable: thread.invitable ?? true }),
    },
  }
}

/** Undefined for someone who has not joined the thread. */
export function wireThreadMember(channel: SimChannel, userId: string): Wire | undefined {
  const joinedAt = channel.thread?.members?.[userId]
  return joinedAt === undefined
    ? undefined
    : { id: channel.id, user_id: userId, join_timestamp: iso(joinedAt), flags: 0 }
}

export function wireGuild(guild: SimGuild): Wire {
  return {
    ...nulls(
      'icon description home_header splash discovery_splash banner application_id afk_channel_id system_channel_id',
    ),
    ...nulls(
      'widget_channel_id max_presences vanity_url_code rules_channel_id safety_alerts_channel_id public_updates_channel_id incidents_data',
    ),
    ...zeros(
      'system_channel_flags verification_level default_message_notifications mfa_level explicit_content_filter',
    ),
    ...zeros('premium_tier premium_subscription_count nsfw_level'),
    id: guild.id,
    name: guild.name,
    owner_id: guild.ownerId,
    roles: guild.roles.map((role) => wireRole(guild, role)),
    features: [],
    emojis: [],
    stickers: [],
    region: 'deprecated',
    afk_timeout: 300,
    preferred_locale: 'en-US',
    max_members: 500_000,
    max_stage_video_channel_users: 50,
    max_video_channel_users: 25,
    widget_enabled: false,
    premium_progress_bar_enabled: false,
    nsfw: false,
  }
}

export function wireGuildCreate(world: World, guild: SimGuild): Wire {
  const channels = [...world.channels.values()].filter((channel) => channel.guildId === guild.id)
  const members = Object.keys(guild.members)
  return {
    ...wireGuild(guild),
    joined_at: iso(guild.members[ids.bot]?.joinedAt ?? world.now()),
    large: false,
    unavailable: false,
    member_count: members.length,
    members: members.map((id) => wireMember(guild, world.user(id))),
    channels: channels.filter(({ thread }) => !thread).map((channel) => wireChannel(world, channel)),
    threads: channels
      .filter((channel) => channel.thread?.archived === false && world.canView(ids.bot, channel))
      .map((channel) => wireChannel(world, channel)),
    voice_states: [],
    presences: [],
    stage_instances: [],
    guild_scheduled_events: [],
    soundboard_sounds: [],
  }
}

export function wireEmoji(emoji: string): { id: string | null; name: string } {
  const [name = '', id = null] = emoji.split(':')
  return { id, name }
}

/** Unless it was changed, both installs are supported and "Add App" asks for no bot user. */
export const installConfig = (world: World): NonNullable<World['application']['integration_types_config']> =>
  world.application.integration_types_config ?? { 0: {}, 1: {} }

export function wireApplication(world: World): Wire {
  const bot = world.user(ids.bot)
  const installs = [...world.users.values()].filter((user) => user.installed).length
  return {
    ...nulls('icon type role_connections_verification_url team'),
    ...world.application,
    event_webhooks_url: world.application.event_webhooks_url ?? undefined,
    id: ids.bot,
    name: bot.displayName,
    bot: wireUser(bot),
    owner: wireUser(world.user(ids.owner)),
    verify_key: world.keys.publicKey,
    flags_new: String(world.application.flags),
    bot_public: true,
    bot_require_code_grant: false,
    redirect_uris: [],
    eligible_oauth2_scopes: [],
    explicit_content_filter: 0,
    integration_types_config: installConfig(world),
    approximate_guild_count: [...world.guilds.values()].filter((guild) => guild.members[ids.bot]).length,
    approximate_user_install_count: installs,
    approximate_user_authorization_count: installs,
  }
}
