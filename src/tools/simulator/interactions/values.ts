import { type Component, Kind } from '../components.ts'
import { refuse, SimulatorError } from '../errors.ts'
import { lengthOf } from '../rules/form.ts'
import { LIMITS } from '../rules/rules.ts'
import { type FileInput, uploadOf } from '../rules/uploads.ts'
import { ids } from '../world/default-world.ts'
import { attachmentOf } from '../world/files.ts'
import { wireChannel, wirePartialMember, wireRole, wireUser } from '../world/wire.ts'
import type { World } from '../world/world.ts'
import { type CommandOption, OptionType } from './command-line.ts'
import type { Place } from './delivery.ts'

/** The value of a command's option. An attachment option takes a file, or the name of an empty one. */
export type Value = string | number | boolean | FileInput

const SELECT_TYPES: Record<number, number> = {
  [Kind.UserSelect]: OptionType.User,
  [Kind.RoleSelect]: OptionType.Role,
  [Kind.MentionableSelect]: OptionType.Mentionable,
  [Kind.ChannelSelect]: OptionType.Channel,
}

export function checkRange(
  what: string,
  value: number,
  min = Number.NEGATIVE_INFINITY,
  max = Number.POSITIVE_INFINITY,
): void {
  if (value < min) refuse(`${what} must be at least ${min}.`)
  if (value > max) refuse(`${what} must be at most ${max}.`)
}

/** Turns what a person entered into values, checked as Discord's client checks them, and collects `resolved`. */
export class Values {
  readonly #resolved: Record<string, Record<string, unknown>> = {}
  readonly #world: World
  readonly #place: Place

  constructor(world: World, place: Place) {
    this.#world = world
    this.#place = place
  }

  /** To spread into an interaction's data. */
  get resolved(): object {
    return Object.keys(this.#resolved).length > 0 ? { resolved: this.#resolved } : {}
  }

  add(kind: string, id: string, value: unknown): string {
    if (value) this.#resolved[kind] = { ...this.#resolved[kind], [id]: value }
    return id
  }

  option(option: CommandOption, given: Value): Value {
    const { name, type, choices } = option
    if (typeof given === 'object')
      return type === OptionType.Attachment ? this.file(given) : refuse(`The option "${name}" takes no file.`)
    const text = String(given).trim()
    if (!text) refuse(`The option "${name}" needs a value.`)
    if (choices) {
      const choice =
        choices.find(({ value }) => String(value) === text) ??
        choices.find((item) => item.name.toLowerCase() === text.toLowerCase())
      return (
        choice?.value ?? refuse(`"${name}" must be one of: ${choices.map((item) => item.name).join(', ')}.`)
      )
    }
    switch (type) {
      case OptionType.String:
        checkRange(`The length of "${name}"`, lengthOf(text), option.min_length, option.max_length ?? 6000)
        return text
      case OptionType.Integer:
      case OptionType.Number: {
        const whole = type === OptionType.Integer
        if (!(whole ? Number.isSafeInteger : Number.isFinite)(Number(text)))
          refuse(`"${name}" must be a ${whole ? 'whole ' : ''}number.`)
        checkRange(`"${name}"`, Number(text), option.min_value, option.max_value)
        return Number(text)
      }
      case OptionType.Boolean:
        return /^(?:true|false)$/i.test(text)
          ? text.toLowerCase() === 'true'
          : refuse(`"${name}" must be true or false.`)
      case OptionType.Attachment:
        return this.file({ name: text, content: '' })
      default:
        return this.entity(type, text, option.channel_types)
    }
  }

  /** Stores a person's file, and returns its attachment id. */
  file(input: FileInput): string {
    const upload = uploadOf(input)
    if (upload.size > LIMITS.fileBytes) refuse(`"${upload.name}" is larger than ${LIMITS.fileBytes} bytes.`)
    const id = this.#world.nextId()
    this.#world.uploads[id] = upload
    const folder = `/ephemeral-attachments/${ids.bot}`
    return this.add('attachments', id, { ...attachmentOf(this.#world, folder, id, upload), ephemeral: true })
  }

  select(select: Component, given: readonly string[]): string[] {
    checkRange(
      'The number of choices',
      given.length,
      select.required === false && given.length === 0 ? 0 : select.min_values,
      select.max_values,
    )
    return given.map((text) => {
      const type = SELECT_TYPES[select.type]
      if (type) return this.entity(type, text, select.channel_types)
      const option =
        select.options?.find(({ value }) => value === text) ??
        select.options?.find(({ label }) => label === text)
      return option?.value ?? refuse(`The menu has no choice "${text}".`)
    })
  }

  entity(type: number, ref: string, channelTypes?: number[]): string {
    if (type === OptionType.Channel) return this.#channel(ref, channelTypes)
    if (type === OptionType.Role) return this.#role(ref)
    try {
      return this.#user(ref)
    } catch (error) {
      if (type === OptionType.Mentionable && error instanceof SimulatorError) return this.#role(ref)
      throw error
    }
  }

  #user(ref: string): string {
    const user = this.#world.user(ref)
    const guild = this.#world.guildOf(this.#place.channel)
    const member = guild && wirePartialMember(guild, user.id)
    this.add(
      'members',
      user.id,
      member && { ...member, permissions: String(this.#world.permissions(user.id, this.#place.channel)) },
    )
    return this.add('users', user.id, wireUser(user))
  }

  #role(ref: string): string {
    const guild = this.#world.guildOf(this.#place.channel) ?? refuse('There are no roles outside a server.')
    const role = this.#world.role(guild, ref)
    return this.add('roles', role.id, wireRole(guild, role))
  }

  #channel(ref: string, types: number[] | undefined): string {
    const world = this.#world
    const channel = world.channel(ref)
    if (channel.guildId !== this.#place.channel.guildId) refuse(`#${channel.name} is not in this server.`)
    if (types && !types.includes(channel.type))
      refuse(`#${channel.name} is not a kind of channel that can be chosen here.`)
    // A hidden channel is not refused: a person can paste its id.
    return this.add('channels', channel.id, {
      ...wireChannel(world, channel),
      permission_overwrites: undefined,
      permissions: String(world.permissions(this.#place.user.id, channel)),
      ...(world.guildOf(channel)?.members[ids.bot] && {
        app_permissions: String(world.permissions(ids.bot, channel)),
      }),
    })
  }
}
