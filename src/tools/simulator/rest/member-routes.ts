import { ApiError } from '../errors.ts'
import { Field } from '../rules/form.ts'
import { ids } from '../world/default-world.ts'
import {
  ban,
  grantRole,
  kick,
  type MemberChange,
  memberOf,
  removeMember,
  roleOf,
  unban,
  updateMember,
} from '../world/members.ts'
import type { SimGuild, SimUser } from '../world/state.ts'
import { wireMember, wireUser } from '../world/wire.ts'
import { compareIds } from '../world/world.ts'
import {
  asBot,
  botGuild,
  hasIntent,
  idIn,
  knownUser,
  limitOf,
  noContent,
  type Parts,
  pageOfIds,
  type Routes,
} from './context.ts'

const DAY_SECONDS = 86_400
const AUDIT_LOG_EXTRAS = [
  'integrations',
  'webhooks',
  'guild_scheduled_events',
  'threads',
  'application_commands',
  'auto_moderation_rules',
]

function readMemberChange(body: Field): MemberChange {
  const [roles, until] = [body.at('roles'), 'communication_disabled_until']
  return {
    ...(roles.present && { roles: roles.list(350).map((id) => id.snowflake()) }),
    ...(body.has('nick') && { nick: body.at('nick').text(32) }),
    ...(body.has(until) && { timeoutUntil: body.at(until).time() ?? null }),
  }
}

function banRoutes(app: Routes, { world, messages }: Parts): void {
  function open(id: string): SimGuild {
    const guild = botGuild(world, id)
    asBot(world).need(guild, 'BanMembers')
    return guild
  }

  function wireBan(guild: SimGuild, user: SimUser): object {
    const found = guild.bans?.[user.id]
    if (!found) throw new ApiError(10026)
    return { user: wireUser(user), reason: found.reason }
  }

  /** Reads how far back a ban deletes messages, and returns the function that deletes them. */
  function sweeper(guild: SimGuild, body: Field): (user: SimUser) => void {
    const seconds =
      body.at('delete_message_seconds').integer(0, 7 * DAY_SECONDS) ??
      (body.at('delete_message_days').integer(0, 7) ?? 0) * DAY_SECONDS
    return (user) => {
      if (seconds === 0) return
      const since = world.now() - seconds * 1000
      for (const { id, guildId } of world.channels.values()) {
        if (guildId === guild.id)
          messages.deleteMany(
            messages.history(id).filter(({ author, sentAt }) => author.id === user.id && sentAt >= since),
          )
      }
    }
  }

  app.get('/guilds/:guild/bans', (c) => {
    const [guild, query] = [open(c.req.param('guild')), c.req.query()]
    const page = pageOfIds(Object.keys(guild.bans ?? {}), query, limitOf(query, 1000, 1000))
    return Response.json(page.map((id) => wireBan(guild, world.user(id))))
  })

  app.get('/guilds/:guild/bans/:user', (c) =>
    Response.json(wireBan(open(c.req.param('guild')), knownUser(world, c.req.param('user')))),
  )

  app.put('/guilds/:guild/bans/:user', (c) => {
    const [guild, user] = [open(c.req.param('guild')), knownUser(world, c.req.param('user'))]
    const sweep = sweeper(guild, c.env.body)
    ban(asBot(world, c.env), guild, user)
    sweep(user)
    return noContent()
  })

  app.delete('/guilds/:guild/bans/:user', (c) => {
    unban(asBot(world, c.env), open(c.req.param('guild')), knownUser(world, c.req.param('user')))
    return noContent()
  })

  app.post('/guilds/:guild/bulk-ban', (c) => {
    const [act, guild] = [asBot(world, c.env), open(c.req.param('guild'))]
    act.need(guild, 'ManageGuild')
    const sweep = sweeper(guild, c.env.body)
    const named = [
      ...new Set(
        c.env.body
          .at('user_ids')
          .required()
          .list(200)
          .map((id) => id.snowflake()),
      ),
    ]
    const banned = named.filter((id) => world.users.has(id) && !guild.bans?.[id] && act.outranks(guild, id))
    if (banned.length === 0) throw new ApiError(500000)
    for (const id of banned) {
      ban(act, guild, world.user(id))
      sweep(world.user(id))
    }
    return Response.json({ banned_users: banned, failed_users: named.filter((id) => !banned.includes(id)) })
  })
}

/** Members, their roles and timeouts, kicks, bans, and the audit log. */
export function memberRoutes(app: Routes, parts: Parts): void {
  const { world } = parts
  banRoutes(app, parts)

  function find(params: { guild: string; user: string }): [SimGuild, SimUser] {
    const [guild, user] = [botGuild(world, params.guild), knownUser(world, params.user)]
    memberOf(guild, user.id)
    return [guild, user]
  }

  app.get('/guilds/:guild/members', (c) => {
    const [guild, query] = [botGuild(world, c.req.param('guild')), c.req.query()]
    if (!hasIntent(world, 'members')) throw new ApiError(50001)
    const page = pageOfIds(Object.keys(guild.members), query, limitOf(query, 1, 1000))
    return Response.json(page.map((id) => wireMember(guild, world.user(id))))
  })

  app.get('/guilds/:guild/members/search', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    const start = new Field(c.req.query('query'), ['query']).required().text(100, 1).toLowerCase()
    const found = Object.entries(guild.members)
      .map(([id, { nick = '' }]) => ({ nick, user: world.user(id) }))
      .filter(({ nick, user }) =>
        [nick, user.name, user.displayName].some((name) => name.toLowerCase().startsWith(start)),
      )
    return Response.json(
      found.slice(0, limitOf(c.req.query(), 1, 1000)).map(({ user }) => wireMember(guild, user)),
    )
  })

  app.get('/guilds/:guild/members/:user', (c) => Response.json(wireMember(...find(c.req.param()))))

  app.patch('/guilds/:guild/members/:user', (c) => {
    const found = find({ guild: c.req.param('guild'), user: c.req.param('user').replace('@me', ids.bot) })
    updateMember(asBot(world, c.env), ...found, readMemberChange(c.env.body))
    return Response.json(wireMember(...found))
  })

  app.delete('/guilds/:guild/members/:user', (c) => {
    kick(asBot(world, c.env), ...find(c.req.param()))
    return noContent()
  })

  app.on(['PUT', 'DELETE'], '/guilds/:guild/members/:user/roles/:role', (c) => {
    const [guild, user] = find(c.req.param())
    grantRole(asBot(world, c.env), guild, user, roleOf(guild, c.req.param('role')), c.req.method === 'PUT')
    return noContent()
  })

  app.delete('/users/@me/guilds/:guild', (c) => {
    removeMember(world, botGuild(world, c.req.param('guild')), world.user(ids.bot))
    return noContent()
  })

  app.get('/guilds/:guild/audit-logs', (c) => {
    const [guild, query] = [botGuild(world, c.req.param('guild')), c.req.query()]
    asBot(world).need(guild, 'ViewAuditLog')
    const [before, after] = [idIn(query, 'before'), idIn(query, 'after')]
    const matching = (guild.auditLog ?? [])
      .filter((entry) =>
        (['user_id', 'target_id', 'action_type'] as const).every(
          (key) => !query[key] || query[key] === String(entry[key]),
        ),
      )
      .filter(({ id }) => (!before || compareIds(id, before) < 0) && compareIds(id, after) > 0)
    const entries = (after ? matching : matching.reverse()).slice(0, limitOf(query, 50, 100))
    const named = new Set(entries.flatMap((entry) => [entry.user_id, entry.target_id]))
    return Response.json({
      ...Object.fromEntries(AUDIT_LOG_EXTRAS.map((key) => [key, []])),
      audit_log_entries: entries,
      users: [...named].flatMap((id) => world.users.get(id) ?? []).map(wireUser),
    })
  })
}
