import { ApiError } from '../errors.ts'
import type { Command } from '../interactions/command-line.ts'
import { readCommand } from '../rules/command-form.ts'
import { Field } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { ids } from '../world/default-world.ts'
import { installConfig, wireApplication } from '../world/wire.ts'
import type { World } from '../world/world.ts'
import { noContent, type Parts, type Routes } from './context.ts'

const DAY_MS = 86_400_000
const SELF_SERVE_INTENT_FLAGS = (1 << 13) | (1 << 15) | (1 << 19)

const same = (a: Omit<Command, 'id'>, b: Omit<Command, 'id'>): boolean =>
  a.name === b.name && a.type === b.type
const commandsIn = (world: World, guildId?: string): Command[] =>
  world.commands.filter((command) => command.guild_id === guildId)

const installsOf = (world: World): number[] => Object.keys(installConfig(world)).map(Number)

function readInstallConfig(field: Field): ReturnType<typeof installConfig> {
  const types = Object.keys(field.object()).filter((type) => field.at(type).present)
  if (types.length === 0) field.fail('BASE_TYPE_MIN_LENGTH', 'Must be 1 or more in length.')
  return Object.fromEntries(
    types.map((type) => {
      if (type !== '0' && type !== '1')
        field.at(type).fail('ENUM_TYPE_COERCE', `Value "${type}" is not a valid enum value.`)
      const params = field.at(type).at('oauth2_install_params')
      if (!params.present) return [type, {}]
      const allowed = type === '0' ? ['applications.commands', 'bot'] : ['applications.commands']
      const scopes = params
        .at('scopes')
        .required()
        .list(2, 1)
        .map((scope) => scope.oneOf(allowed) as string)
      return [
        type,
        { oauth2_install_params: { scopes, permissions: params.at('permissions').snowflake() || '0' } },
      ]
    }),
  )
}

/** Replaces the global commands, or one server's. A command that was there keeps its id. */
export function replaceCommands(
  world: World,
  body: Field,
  guildId?: string,
  beforeCreating?: (count: number) => void,
): Command[] {
  const existing = commandsIn(world, guildId)
  const wanted = body
    .required()
    .list(130)
    .map((field) => readCommand(field, guildId === undefined, installsOf(world)))
  if (wanted.some((command, index) => wanted.findIndex((other) => same(command, other)) !== index)) {
    body.fail('APPLICATION_COMMANDS_DUPLICATE_NAME', 'Application command names must be unique')
  }
  for (const type of [1, 2, 3] as const) {
    if (wanted.filter((command) => command.type === type).length > LIMITS.commandsByType[type])
      throw new ApiError(30032)
  }
  beforeCreating?.(wanted.filter((command) => !existing.some((old) => same(old, command))).length)
  const stored = wanted.map((command) => ({
    id: existing.find((old) => same(old, command))?.id ?? world.nextId(),
    application_id: ids.bot,
    version: world.nextId(),
    ...(guildId && { guild_id: guildId }),
    ...command,
  }))
  world.commands = [...world.commands.filter((command) => command.guild_id !== guildId), ...stored]
  world.changed.emit()
  return stored
}

function commandRoutes(app: Routes, world: World): void {
  const creates = new Map<string, number>()

  function place(params: Record<string, string>): string | undefined {
    if (params.app !== ids.bot) throw new ApiError(10002)
    const guild = world.guilds.get(params.guild ?? '')
    if (params.guild && !guild?.members[ids.bot] && !guild?.commandsOnly) throw new ApiError(50001)
    return guild?.id
  }

  function replace(body: Field, guildId?: string): Command[] {
    const key = `${guildId} ${Math.floor(world.now() / DAY_MS)}`
    return replaceCommands(world, body, guildId, (count) => {
      const total = (creates.get(key) ?? 0) + count
      if (total > LIMITS.commandCreatesPerDay) throw new ApiError(30034)
      creates.set(key, total)
    })
  }

  app.get('/applications/:app/guilds/:guild/commands/permissions', (c) => {
    const guild = world.guild(place(c.req.param()))
    return Response.json(
      Object.entries(guild.commandOverrides ?? {}).map(([id, permissions]) => ({
        id,
        application_id: ids.bot,
        guild_id: guild.id,
        permissions,
      })),
    )
  })

  for (const path of ['/applications/:app/commands', '/applications/:app/guilds/:guild/commands'] as const) {
    app.get(path, (c) => {
      const commands = commandsIn(world, place(c.req.param()))
      if (c.req.query('with_localizations') === 'true') return Response.json(commands)
      return Response.json(
        JSON.parse(
          JSON.stringify(commands, (key, value) => (key.endsWith('_localizations') ? undefined : value)),
        ),
      )
    })
    app.put(path, (c) => Response.json(replace(c.env.body, place(c.req.param()))))
    app.post(path, (c) => {
      const guildId = place(c.req.param())
      const command = readCommand(c.env.body, guildId === undefined, installsOf(world))
      const existing = commandsIn(world, guildId)
      const others = existing.filter((old) => !same(old, command))
      return Response.json(replace(new Field([...others, command]), guildId).at(-1), {
        status: others.length < existing.length ? 200 : 201,
      })
    })
    app.delete(`${path}/:command`, (c) => {
      const command = commandsIn(world, place(c.req.param())).find(({ id }) => id === c.req.param('command'))
      if (!command) throw new ApiError(10063)
      world.commands = world.commands.filter((other) => other !== command)
      world.changed.emit()
      return noContent()
    })
  }
}

export function applicationRoutes(app: Routes, { world, link }: Parts): void {
  commandRoutes(app, world)
  app.get('/applications/@me', () => Response.json(wireApplication(world)))
  app.get('/oauth2/applications/@me', () => Response.json(wireApplication(world)))

  app.patch('/applications/@me', async (c) => {
    const { body } = c.env
    const next = { ...world.application }
    for (const key of ['interactions_endpoint_url', 'event_webhooks_url'] as const) {
      if (!(key in body.object())) continue
      const url = body.at(key).value ? body.at(key).url(2048) : null
      if (url && !(await link.probe(url, key === 'event_webhooks_url'))) {
        body
          .at(key)
          .fail(
            'APPLICATION_INTERACTIONS_ENDPOINT_URL_INVALID',
            'The specified endpoint url could not be verified.',
          )
      }
      next[key] = url
    }
    if (body.at('description').present) next.description = body.at('description').text(400)
    if (body.at('event_webhooks_status').present)
      next.event_webhooks_status = body.at('event_webhooks_status').oneOf([1, 2])
    if (body.at('event_webhooks_types').present)
      next.event_webhooks_types = body
        .at('event_webhooks_types')
        .list(50)
        .map((type) => type.text(100, 1))
    if (body.at('integration_types_config').present)
      next.integration_types_config = readInstallConfig(body.at('integration_types_config'))
    const flags = body.at('flags').integer(0, 2 ** 31) ?? next.flags
    next.flags = (next.flags & ~SELF_SERVE_INTENT_FLAGS) | (flags & SELF_SERVE_INTENT_FLAGS)
    Object.assign(world.application, next)
    world.changed.emit()
    return Response.json(wireApplication(world))
  })
}
