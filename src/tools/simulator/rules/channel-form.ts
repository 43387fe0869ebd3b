import { ChannelType, isForum } from '../channel-types.ts'
import { ApiError } from '../errors.ts'
import type { ChannelChange } from '../world/channels.ts'
import type { Overwrite } from '../world/state.ts'
import type { ThreadChange } from '../world/threads.ts'
import type { World } from '../world/world.ts'
import type { Field } from './form.ts'
import { LIMITS } from './rules.ts'

const defined = <T extends object>(fields: T): T =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T

const readSlowmode = (body: Field): number | undefined =>
  body.has('rate_limit_per_user')
    ? (body.at('rate_limit_per_user').integer(0, LIMITS.slowmodeSeconds) ?? 0)
    : undefined

export const readOverwrite = (body: Field): Omit<Overwrite, 'id'> => ({
  type:
    body
      .at('type')
      .required()
      .oneOf([0, 1] as const) ?? 0,
  allow: body.at('allow').snowflake() || '0',
  deny: body.at('deny').snowflake() || '0',
})

function readTags(world: World, list: Field): ChannelChange['tags'] {
  const tags = list.list(20).map((tag) => ({
    id: tag.at('id').snowflake() || world.nextId(),
    name: tag.at('name').required().text(20),
    moderated: tag.at('moderated').boolean() ?? false,
  }))
  if (new Set(tags.map(({ name }) => name)).size < tags.length) throw new ApiError(40061)
  return tags
}

/** The fields that a body sets on a channel of this type. */
export function readChannel(
  world: World,
  body: Field,
  guildId: string | undefined,
  type: number,
): ChannelChange {
  const parent = body.at('parent_id')
  const category = world.channels.get(parent.snowflake())
  if (parent.present && (category?.type !== ChannelType.Category || category.guildId !== guildId))
    parent.fail('CHANNEL_PARENT_INVALID', 'Category does not exist')
  const slowmode = readSlowmode(body)
  // Announcement channels and categories have no slowmode.
  if (slowmode && (type === ChannelType.Announcement || type === ChannelType.Category))
    throw new ApiError(50024)
  const [overwrites, tags] = [body.at('permission_overwrites'), body.at('available_tags')]
  return {
    ...defined({
      name: body.at('name').text(100, 1) || undefined,
      nsfw: body.at('nsfw').boolean(),
      position: body.at('position').integer(0, 2 ** 31),
      flags: body.at('flags').integer(0, 2 ** 31),
      slowmode,
      tags: tags.present && isForum({ type }) ? readTags(world, tags) : undefined,
      overwrites: overwrites.present
        ? overwrites
            .list(100)
            .map((rule) => ({ id: rule.at('id').required().snowflake(), ...readOverwrite(rule) }))
        : undefined,
    }),
    ...(body.has('topic') && { topic: body.at('topic').text(isForum({ type }) ? 4096 : 1024) || undefined }),
    ...(body.has('parent_id') && { categoryId: category?.id }),
  }
}

/** The fields that a body sets on a new thread. */
export const readThread = (body: Field): ThreadChange =>
  defined({
    name: body.at('name').text(100, 1) || undefined,
    slowmode: readSlowmode(body),
    invitable: body.at('invitable').boolean(),
    autoArchiveMinutes: body.at('auto_archive_duration').oneOf([60, 1440, 4320, 10080]),
    tags: body.at('applied_tags').present
      ? body
          .at('applied_tags')
          .list(5)
          .map((tag) => tag.snowflake())
      : undefined,
  })

export const readThreadChange = (body: Field): ThreadChange =>
  defined({
    ...readThread(body),
    archived: body.at('archived').boolean(),
    locked: body.at('locked').boolean(),
    flags: body.at('flags').integer(0, 2 ** 31),
  })
