import { ApiError } from '../errors.ts'
import { ids } from '../world/default-world.ts'
import { computePermissions } from '../world/permissions.ts'
import type { SimUser } from '../world/state.ts'
import { wireChannel, wireGuild, wireUser } from '../world/wire.ts'
import { botGuild, knownUser, type Parts, type Routes } from './context.ts'

/** These take only a person's OAuth2 token, so a good bot token gets a 401. */
const BEARER_ONLY = [
  '/oauth2/@me',
  '/users/@me/connections',
  '/users/@me/guilds/:guild/member',
  '/users/@me/applications/:app/role-connection',
  '/users/@me/applications/:app/entitlements',
]

/** Users, servers and the Gateway's address. */
export function directoryRoutes(app: Routes, { world, gateway }: Parts): void {
  const user = (id: string): SimUser => knownUser(world, id)

  for (const path of BEARER_ONLY)
    app.all(path, () => new ApiError(0, { status: 401, message: '401: Unauthorized' }).response())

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
}
