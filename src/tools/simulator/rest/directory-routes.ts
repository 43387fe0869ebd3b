import { ApiError } from '../errors.ts'
import { ids } from '../world/default-world.ts'
import { computePermissions } from '../world/permissions.ts'
import type { SimUser } from '../world/state.ts'
import { wireChannel, wireGuild, wireMember, wireRole, wireUser } from '../world/wire.ts'
import { botGuild, type Parts, type Routes } from './context.ts'

/** Users, servers, roles, members and the Gateway's address. */
export function directoryRoutes(app: Routes, { world, gateway }: Parts): void {
  function user(id: string): SimUser {
    const found = world.users.get(id)
    if (!found) throw new ApiError(10013)
    return found
  }

  app.get('/gateway', () => Response.json({ url: gateway().url }))
  app.get('/gateway/bot', () => Response.json(gateway()))
  app.get('/users/@me', () =>
    Response.json({ ...wireUser(user(ids.bot)), mfa_enabled: false, locale: 'en-US' }),
  )
  app.get('/users/:user', (c) => Response.json(wireUser(user(c.req.param('user')))))

  app.post('/users/@me/channels', (c) => {
    const recipient = user(c.env.body.at('recipient_id').required().snowflake())
    if (recipient.id === ids.bot) throw new ApiError(50033)
    return Response.json(wireChannel(world, world.dm(recipient)))
  })

  app.get('/users/@me/guilds', () =>
    Response.json(
      [...world.guilds.values()]
        .filter((guild) => guild.members[ids.bot])
        .map((guild) => ({
          id: guild.id,
          name: guild.name,
          icon: null,
          banner: null,
          owner: false,
          features: [],
          permissions: String(computePermissions(guild, ids.bot, [])),
        })),
    ),
  )

  app.get('/guilds/:guild', (c) => Response.json(wireGuild(botGuild(world, c.req.param('guild')))))

  app.get('/guilds/:guild/channels', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    const visible = [...world.channels.values()].filter(
      (channel) => channel.guildId === guild.id && !channel.thread && world.canView(ids.bot, channel),
    )
    return Response.json(visible.map((channel) => wireChannel(world, channel)))
  })

  app.get('/guilds/:guild/roles', (c) =>
    Response.json(wireGuild(botGuild(world, c.req.param('guild'))).roles),
  )

  app.get('/guilds/:guild/roles/:role', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    const role = guild.roles.find(({ id }) => id === c.req.param('role'))
    if (!role) throw new ApiError(10011)
    return Response.json(wireRole(guild, role))
  })

  app.get('/guilds/:guild/members/:user', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    const member = user(c.req.param('user'))
    if (!guild.members[member.id]) throw new ApiError(10007)
    return Response.json(wireMember(guild, member))
  })
}
