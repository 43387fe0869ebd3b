import type { Field } from '../rules/form.ts'
import { roleOf } from '../world/members.ts'
import { createRole, deleteRole, type RoleChange, updateRole } from '../world/roles.ts'
import type { SimGuild, SimRole } from '../world/state.ts'
import { wireRole } from '../world/wire.ts'
import { asBot, botGuild, noContent, type Parts, type Routes } from './context.ts'

const readRole = (body: Field): RoleChange => ({
  name: body.at('name').text(100) || undefined,
  permissions: body.at('permissions').snowflake() || undefined,
  mentionable: body.at('mentionable').boolean(),
  color: body.at('colors').at('primary_color').integer(0, 0xffffff) ?? body.at('color').integer(0, 0xffffff),
})

/** A server's roles. */
export function roleRoutes(app: Routes, { world }: Parts): void {
  function find(params: { guild: string; role: string }): [SimGuild, SimRole] {
    const guild = botGuild(world, params.guild)
    return [guild, roleOf(guild, params.role)]
  }

  app.get('/guilds/:guild/roles', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    return Response.json(guild.roles.map((role) => wireRole(guild, role)))
  })

  app.post('/guilds/:guild/roles', (c) => {
    const guild = botGuild(world, c.req.param('guild'))
    const fields = readRole(c.env.body)
    fields.permissions ??= guild.roles[0]?.permissions
    return Response.json(wireRole(guild, createRole(asBot(world, c.env), guild, fields, 1)))
  })

  app.get('/guilds/:guild/roles/:role{\\d+}', (c) => Response.json(wireRole(...find(c.req.param()))))

  app.patch('/guilds/:guild/roles/:role', (c) => {
    const found = find(c.req.param())
    updateRole(asBot(world, c.env), ...found, readRole(c.env.body))
    return Response.json(wireRole(...found))
  })

  app.delete('/guilds/:guild/roles/:role', (c) => {
    deleteRole(asBot(world, c.env), ...find(c.req.param()))
    return noContent()
  })
}
