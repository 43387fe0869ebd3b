// Makes from a typed message the interaction that the slash command would have been.

import { whyRefused } from '../../access/channel-rights.ts'
import type { Directory } from '../../access/directory.ts'
import { UserError } from '../../core/errors.ts'
import type { Interaction } from '../../discord/interaction.ts'
import { OPTION_TYPES } from '../api/options.ts'
import type { Argument, Definition, TypedCall } from './arguments.ts'
import type { GuildView, TypedMessage } from './guild-view.ts'

const CONTEXT = { guild: 0, botDm: 1 }
const GUILD_INSTALL = 0

/** A top-level command as it is registered. */
export interface Listed extends Definition {
  default_member_permissions?: string | null
  contexts?: number[] | null
  integration_types?: number[]
  nsfw?: boolean
}

export interface Typing {
  applicationId: string
  directory: Directory
  message: TypedMessage
  /** Undefined in a DM. */
  view: GuildView | undefined
  command: Listed
}

type Resolved = Record<'users' | 'members' | 'roles' | 'channels' | 'attachments', Record<string, object>>

const refusal = (message: string): UserError => new UserError(message, { code: 'not-offered' })

/** Throws unless Discord would offer the author the slash command here. Returns its id, if the server's settings need it. */
export async function checkOffered(typing: Typing): Promise<string | undefined> {
  const { applicationId, directory, view, command } = typing
  if (command.contexts?.includes(view ? CONTEXT.guild : CONTEXT.botDm) === false) {
    throw refusal(view ? 'That command works only in DMs.' : 'That command works only in a server.')
  }
  if (command.integration_types?.includes(GUILD_INSTALL) === false) {
    throw refusal(`That command comes with the app on your own account. Use /${command.name}.`)
  }
  if (command.nsfw && !view?.here.parent.nsfw) throw refusal('That command needs an age-restricted channel.')
  if (!view) return undefined

  const guildId = view.guild.id
  const all = await directory.overrides(guildId)
  const registered = all.some(({ id }) => id !== applicationId) ? await directory.commands(guildId) : []
  const commandId = registered.find(({ name }) => name === command.name)?.id
  const reason = whyRefused({
    guildId,
    channelId: view.here.parent.id,
    member: view.member,
    permissions: BigInt(view.here.channel.permissions),
    defaults: command.default_member_permissions,
    commandOverrides: all.find(({ id }) => id === commandId)?.permissions ?? [],
    appOverrides: all.find(({ id }) => id === applicationId)?.permissions ?? [],
  })
  if (reason) throw refusal(reason)
  return commandId
}

/** Its id is the message's, so that a repeat has the same effects. It has no token. */
export async function toInteraction(typing: Typing, call: TypedCall, commandId = '0'): Promise<Interaction> {
  const { applicationId, message, view, command } = typing
  const resolved: Resolved = { users: {}, members: {}, roles: {}, channels: {}, attachments: {} }
  for (const argument of call.args) await resolve(typing, argument, resolved)
  const options = call.path.reduceRight<object[]>(
    (inner, { name, type }) => [{ name, type, options: inner }],
    call.args.map(({ option: { name, type }, value }) => ({ name, type, value })),
  )
  const channel = view?.here.channel
  const place = view
    ? {
        context: CONTEXT.guild,
        guild_id: view.guild.id,
        guild_locale: view.guild.preferred_locale,
        channel,
        member: { roles: [], ...message.member, user: message.author, permissions: channel?.permissions },
      }
    : { context: CONTEXT.botDm, channel: { id: message.channel_id, type: 1 }, user: message.author }
  return {
    ...place,
    id: message.id,
    type: 2,
    token: '',
    version: 1,
    application_id: applicationId,
    channel_id: message.channel_id,
    app_permissions: channel?.app_permissions ?? '0',
    authorizing_integration_owners: { [GUILD_INSTALL]: view?.guild.id ?? '0' },
    locale: view?.guild.preferred_locale ?? 'en-US',
    entitlements: [],
    data: { id: commandId, name: command.name, type: 1, options, resolved },
  } as unknown as Interaction
}

async function resolve(typing: Typing, { option, value }: Argument, resolved: Resolved): Promise<void> {
  const { directory, message, view } = typing
  const id = String(value)
  const keep = (table: keyof Resolved, entry: object | undefined, what: string): void => {
    if (!entry) throw new UserError(`\`${option.name}\` must be ${what}.`, { code: 'bad-arguments' })
    resolved[table][id] = entry
  }
  const role = view?.guild.roles.find((one) => one.id === id)
  if (option.type === OPTION_TYPES.attachment) {
    keep(
      'attachments',
      message.attachments.find((file) => file.id === id),
      'a file',
    )
  } else if (option.type === OPTION_TYPES.channel) {
    keep('channels', (await view?.pick(id))?.channel, 'a channel of this server that you and the bot can see')
  } else if (option.type === OPTION_TYPES.role || (option.type === OPTION_TYPES.mentionable && role)) {
    keep('roles', role, 'a role of this server')
  } else if (option.type === OPTION_TYPES.user || option.type === OPTION_TYPES.mentionable) {
    const found = view && (await directory.member(view.guild.id, id))
    keep('users', found?.user ?? (await directory.user(id)), 'someone on Discord')
    if (!view || !found) return
    const { user: _, ...member } = found
    resolved.members[id] = { ...member, permissions: view.permissionsOf({ ...member, userId: id }) }
  }
}
