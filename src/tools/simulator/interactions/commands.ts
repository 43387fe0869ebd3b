import { refuse, SimulatorError } from '../errors.ts'
import { ids } from '../world/default-world.ts'
import { has } from '../world/permissions.ts'
import type { SimMessage } from '../world/state.ts'
import { wireUser } from '../world/wire.ts'
import { wireMessage } from '../world/wire-message.ts'
import type { World } from '../world/world.ts'
import { type Command, type CommandOption, OptionType, parseLine, runnables } from './command-line.ts'
import { contextOf, installs, type Outgoing, type Place } from './delivery.ts'
import { channelOverride, memberOverride } from './overrides.ts'
import { type Value, Values } from './values.ts'

/** Why Discord would not offer the command to this person here, if so. */
export function obstacle(world: World, place: Place, command: Command): string | undefined {
  const { user, channel } = place
  const contexts = command.contexts ?? (command.dm_permission === false ? [0] : [0, 1, 2])
  if (!contexts.includes(contextOf(channel))) return 'it is not offered in this kind of channel'
  if (Object.keys(installs(world, place, command.integration_types ?? [0])).length === 0)
    return 'the app is not installed here'
  const guild = world.guildOf(channel)
  if (!guild) return undefined
  const restraint = world.restraint(user.id, guild)
  if (restraint) return restraint
  const held = world.permissions(user.id, channel)
  if (!has(held, 'ViewChannel', 'UseApplicationCommands')) return 'they may not use commands in this channel'
  if (has(held, 'Administrator')) return undefined
  const { [command.id]: own = [], [ids.bot]: app = [] } = guild.commandOverrides ?? {}
  const inChannel = channelOverride(own, guild, channel) ?? channelOverride(app, guild, channel)
  const granted = memberOverride(own, guild, user.id)
  if (inChannel === false || (granted ?? memberOverride(app, guild, user.id)) === false)
    return "the server's Integrations settings deny it"
  if (granted || command.default_member_permissions === null) return undefined
  const needed = BigInt(command.default_member_permissions)
  return needed === 0n || (held & needed) !== needed ? 'they lack its default permissions' : undefined
}

/** The server's own commands, then the global ones. */
export function registered(world: World, { channel }: Place): Command[] {
  return [
    ...world.commands.filter((command) => command.guild_id && command.guild_id === channel.guildId),
    ...world.commands.filter((command) => !command.guild_id),
  ]
}

function base(
  world: World,
  place: Place,
  command: Command,
  force: boolean | undefined,
  data: object,
): Omit<Outgoing, 'type'> {
  const reason = force ? undefined : obstacle(world, place, command)
  if (reason)
    refuse(`${place.user.displayName} cannot use /${command.name} in #${place.channel.name}: ${reason}.`)
  const { id, name, type, guild_id } = command
  return {
    ...place,
    integrationTypes: command.integration_types ?? [0],
    data: { id, name, type, guild_id, ...data },
  }
}

export interface Typing {
  options?: Record<string, Value | undefined>
  force?: boolean
  /** Set for autocomplete: an option's name, or true for the last one given. */
  focus?: string | true
}

export function slashCommand(
  world: World,
  place: Place,
  line: string,
  { options = {}, force, focus }: Typing,
): Outgoing {
  const commands = registered(world, place)
  const parsed = parseLine(line, commands)
  if (!parsed) {
    const [first = ''] = line.trim().replace(/^\//, '').split(/\s/)
    const near = runnables(commands)
      .filter(({ path }) => path[0] === first.toLowerCase())
      .map(({ path }) => path.slice(1).join(' '))
    throw new SimulatorError(
      'unknown',
      near.length > 0 ? `/${first} needs one of: ${near.join(', ')}.` : `There is no command /${first}.`,
    )
  }
  const { target, stray } = parsed
  const commandName = target.path.join(' ')
  const named = (name: string): CommandOption =>
    target.options.find((option) => option.name === name) ??
    refuse(
      `/${commandName} has no option "${name}". It takes: ${target.options.map((option) => option.name).join(', ') || 'nothing'}.`,
    )
  if (stray) named(stray.split(':')[0] ?? stray)
  if (stray) refuse(`An option is given twice, or "${stray}" belongs to none.`)
  const given = new Map<CommandOption, Value>(parsed.values.map(({ option, text }) => [option, text]))
  for (const [name, value] of Object.entries(options)) if (value !== undefined) given.set(named(name), value)

  const focused =
    focus === true ? ([...given.keys()].at(-1) ?? target.options[0]) : focus ? named(focus) : undefined
  if (focus && !focused?.autocomplete) refuse(`That option of /${commandName} has no autocomplete.`)
  if (focused && !given.has(focused)) given.set(focused, '')
  const missing = target.options.find((option) => option.required && !given.has(option))
  if (missing && !focus) refuse(`/${commandName} needs the option "${missing.name}".`)

  const values = new Values(world, place)
  let list: object[] = [...given].flatMap(([option, value]) => {
    const { name, type } = option
    if (option === focused) return { name, type, value: String(value), focused: true }
    try {
      return { name, type, value: values.option(option, value) }
    } catch (error) {
      // While a person is still typing, Discord leaves out what is not valid yet.
      if (focus && error instanceof SimulatorError) return []
      throw error
    }
  })
  for (const [depth, name] of target.path.slice(1).reverse().entries())
    list = [{ name, type: depth + 1, options: list }]
  const data = { ...(list.length > 0 && { options: list }), ...values.resolved }
  return {
    ...base(world, place, target.command, force, data),
    type: focus ? 4 : 2,
    commandName,
    focusedType: focused?.type,
  }
}

export function contextMenu(
  world: World,
  place: Place,
  name: string,
  target: SimMessage | string,
  force?: boolean,
): Outgoing {
  const onUser = typeof target === 'string'
  const command = registered(world, place).find(
    (item) => item.type === (onUser ? 2 : 3) && item.name.toLowerCase() === name.toLowerCase(),
  )
  if (!command)
    throw new SimulatorError('unknown', `There is no ${onUser ? 'user' : 'message'} command "${name}".`)
  const values = new Values(world, place)
  const id = onUser
    ? values.entity(OptionType.User, target)
    : values.add('messages', target.id, wireMessage(world, target))
  return {
    ...base(world, place, command, force, { target_id: id, ...values.resolved }),
    type: 2,
    commandName: command.name,
    metadata: onUser ? { target_user: wireUser(world.user(id)) } : { target_message_id: id },
  }
}
