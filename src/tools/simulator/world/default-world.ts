import type { Keys } from '../signing.ts'
import { bits, type PermissionName } from './permissions.ts'
import type { SimChannel, SimGuild, SimRole, SimUser, Snapshot } from './state.ts'

/**
 * The ids in the default world, the same in every simulator.
 * @example expect(post.pinged.users).toEqual([ids.member])
 */
export const ids = {
  /** The application and its bot user. */
  bot: '1200000000000000001',
  member: '1200000000000000011',
  member2: '1200000000000000012',
  moderator: '1200000000000000013',
  admin: '1200000000000000014',
  /** Owns the application, and is a plain member of the servers. */
  owner: '1200000000000000015',
  /** An administrator who does not own the server. */
  admin2: '1200000000000000016',
  guild: '1200000000000000100',
  general: '1200000000000000101',
  random: '1200000000000000102',
  /** Members read; moderators and the bot post. */
  news: '1200000000000000103',
  /** Hidden from members. */
  staff: '1200000000000000104',
  /** The bot cannot post here. */
  locked: '1200000000000000105',
  thread: '1200000000000000106',
  forum: '1200000000000000107',
  /** An announcement channel. Members read; moderators and the bot post and publish. */
  announcements: '1200000000000000108',
  voice: '1200000000000000109',
  moderatorRole: '1200000000000000151',
  adminRole: '1200000000000000152',
  botRole: '1200000000000000153',
  /** The one mentionable role. */
  subscriberRole: '1200000000000000154',
  /** The lowest role, which nobody holds. */
  regularRole: '1200000000000000155',
  otherGuild: '1200000100000000200',
  lobby: '1200000100000000201',
  /** A server without the bot. */
  awayGuild: '1200000200000000300',
  away: '1200000200000000301',
  /** A group DM of the two members. */
  group: '1200000000000000401',
} as const

/** What the second edition of the default world added. A test's own thing of the same name is found first. */
export const SECOND_EDITION: readonly string[] = [
  ids.admin2,
  ids.forum,
  ids.announcements,
  ids.voice,
  ids.regularRole,
]

export const EVERYONE: PermissionName[] = [
  'ViewChannel',
  'SendMessages',
  'SendMessagesInThreads',
  'EmbedLinks',
  'AttachFiles',
  'AddReactions',
  'ReadMessageHistory',
  'UseExternalEmojis',
  'UseApplicationCommands',
  'UseExternalApps',
  'CreatePublicThreads',
  'CreatePrivateThreads',
  'Connect',
]

const MODERATION: PermissionName[] = ['BanMembers', 'ManageRoles', 'ManageChannels']
const JOINED_AT = Date.UTC(2024, 0, 26)
const MEMBERS_AND_CONTENT_INTENTS = (1 << 15) | (1 << 19)

const user = (name: keyof typeof ids, displayName: string): SimUser => ({
  id: ids[name],
  name,
  displayName,
  dmsOpen: true,
  installed: false,
})

const role = (id: string, name: string, permissions: PermissionName[], color = 0): SimRole => ({
  id,
  name,
  permissions: String(bits(...permissions)),
  mentionable: id === ids.subscriberRole,
  color,
})

const guild = (
  id: string,
  name: string,
  roles: SimRole[],
  members: [id: string, ...roles: string[]][],
): SimGuild => ({
  id,
  name,
  ownerId: ids.admin,
  roles: [role(id, '@everyone', EVERYONE), ...roles],
  members: Object.fromEntries(
    members.map(([userId, ...held]) => [userId, { roles: held, joinedAt: JOINED_AT }]),
  ),
})

const text = (
  name: keyof typeof ids,
  guildId: string,
  overwrites: SimChannel['overwrites'] = [],
): SimChannel => ({ id: ids[name], name, type: 0, guildId, overwrites })

const onlyStaff = (permission: PermissionName): SimChannel['overwrites'] => [
  { id: ids.guild, type: 0, allow: '0', deny: String(bits(permission)) },
  { id: ids.moderatorRole, type: 0, allow: String(bits(permission)), deny: '0' },
  { id: ids.botRole, type: 0, allow: String(bits(permission)), deny: '0' },
]

export function defaultWorld(keys: Keys): Snapshot {
  return {
    format: 1,
    edition: 2,
    keys,
    token: `${btoa(ids.bot).replaceAll('=', '')}.local.simulator-${keys.privateKey.slice(0, 16)}`,
    lastId: '0',
    application: {
      description: 'A Discord bot with no server',
      flags: MEMBERS_AND_CONTENT_INTENTS,
      interactions_endpoint_url: null,
    },
    users: [
      { ...user('bot', 'Cogwork'), name: 'cogwork' },
      user('member', 'Mia'),
      user('member2', 'Noor'),
      user('moderator', 'Otto'),
      user('admin', 'Ada'),
      user('owner', 'Olive'),
      user('admin2', 'Ivo'),
    ],
    guilds: [
      guild(
        ids.guild,
        'Workshop',
        [
          role(ids.regularRole, 'Regulars', [], 0x7aa2f7),
          role(ids.subscriberRole, 'Subscribers', []),
          {
            ...role(ids.botRole, 'Bots', ['ReadMessageHistory', 'ViewAuditLog', ...MODERATION]),
            managed: true,
          },
          role(
            ids.moderatorRole,
            'Moderators',
            [
              'ManageMessages',
              'ManageThreads',
              'KickMembers',
              'ModerateMembers',
              'PinMessages',
              'BypassSlowmode',
              'ViewAuditLog',
              ...MODERATION,
            ],
            0x3ddc97,
          ),
          role(ids.adminRole, 'Admins', ['Administrator'], 0xf7b955),
        ],
        [
          [ids.bot, ids.botRole],
          [ids.member],
          [ids.member2, ids.subscriberRole],
          [ids.moderator, ids.moderatorRole],
          [ids.admin, ids.adminRole],
          [ids.owner],
          [ids.admin2, ids.adminRole],
        ],
      ),
      guild(
        ids.otherGuild,
        'Annex',
        [],
        [[ids.bot], [ids.member], [ids.member2], [ids.moderator], [ids.admin], [ids.owner]],
      ),
      guild(ids.awayGuild, 'Elsewhere', [], [[ids.member], [ids.member2], [ids.admin]]),
    ],
    channels: [
      text('general', ids.guild),
      {
        ...text('thread', ids.guild),
        type: 11,
        thread: { parentId: ids.general, archived: false, locked: false },
      },
      text('random', ids.guild),
      text('news', ids.guild, onlyStaff('SendMessages')),
      text('staff', ids.guild, onlyStaff('ViewChannel')),
      text('locked', ids.guild, [{ id: ids.bot, type: 1, allow: '0', deny: String(bits('SendMessages')) }]),
      {
        ...text('forum', ids.guild),
        type: 15,
        tags: [
          { id: '1200000000000000171', name: 'Question', moderated: false },
          { id: '1200000000000000172', name: 'News', moderated: false },
          { id: '1200000000000000173', name: 'Solved', moderated: true },
        ],
      },
      { ...text('announcements', ids.guild, onlyStaff('SendMessages')), type: 5 },
      { ...text('voice', ids.guild), type: 2 },
      text('lobby', ids.otherGuild),
      text('away', ids.awayGuild),
      { id: ids.group, name: 'group', type: 3, overwrites: [], recipients: [ids.member, ids.member2] },
    ],
    commands: [],
    messages: [],
    interactions: [],
  }
}

/** Gives a world that was stored before the second edition what that edition added. Nothing is taken away. */
export function upgrade(state: Snapshot): void {
  if (state.edition) return
  const fresh = defaultWorld(state.keys)
  const added = <T extends { id: string }>(items: T[]): T[] =>
    items.filter(({ id }) => SECOND_EDITION.includes(id))
  const latest = new Map(
    state.messages.filter(({ visibleTo }) => !visibleTo).map(({ id, channel_id }) => [channel_id, id]),
  )
  for (const channel of state.channels) channel.lastMessageId = latest.get(channel.id)
  state.users.push(...added(fresh.users))
  for (const model of fresh.guilds) {
    const stored = state.guilds.find(({ id }) => id === model.id)
    if (!stored) continue
    for (const old of stored.roles) {
      const current = model.roles.find(({ id }) => id === old.id)
      old.permissions = String(BigInt(old.permissions) | BigInt(current?.permissions ?? 0))
      if (current?.managed) old.managed = true
    }
    stored.roles.splice(1, 0, ...added(model.roles))
    for (const [id, member] of Object.entries(model.members))
      if (SECOND_EDITION.includes(id)) stored.members[id] = member
    state.channels.push(...added(fresh.channels).filter(({ guildId }) => guildId === model.id))
  }
}
