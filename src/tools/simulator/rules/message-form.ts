import type { APIEmbed, APIMessage } from 'discord-api-types/v10'
import { ApiError } from '../errors.ts'
import { checkReferences, readComponents } from './component-form.ts'
import { type Field, lengthOf } from './form.ts'
import { Flag, LIMITS } from './rules.ts'
import { readAttachments, type Upload } from './uploads.ts'

export interface AllowedMentions {
  parse: string[]
  users: string[]
  roles: string[]
  repliedUser: boolean
}

/** What a message will hold once a request has been applied to it. */
export interface Draft
  extends Required<Pick<APIMessage, 'content' | 'embeds' | 'components' | 'attachments'>> {
  flags: number
  uploads: Upload[]
  allowed: AllowedMentions | undefined
}

/** A message with nothing in it, which only Discord itself can make. */
export const emptyDraft = (flags: number): Draft => ({
  content: '',
  embeds: [],
  components: [],
  attachments: [],
  uploads: [],
  flags,
  allowed: undefined,
})

function readEmbeds(list: Field): APIEmbed[] {
  let total = 0
  const embeds = list.list(10).map((embed) => {
    const texts = [embed.at('title').text(256), embed.at('description').text(4096)]
    if (embed.at('footer').present) texts.push(embed.at('footer').at('text').required().text(2048))
    if (embed.at('author').present) texts.push(embed.at('author').at('name').required().text(256))
    const fields = embed
      .at('fields')
      .list(25)
      .map((field) => ({
        name: field.at('name').required().text(256),
        value: field.at('value').required().text(1024),
        inline: field.at('inline').value === true,
      }))
    total += lengthOf([...texts, ...fields.map((field) => field.name + field.value)].join(''))
    embed.at('color').integer(0, 0xffffff)
    for (const link of [embed, embed.at('author')]) link.at('url').url(2048)
    const images = ['image', 'thumbnail'].map((key) =>
      embed.at(key).at('url').url(2048, ['http:', 'https:', 'attachment:']),
    )
    const time = embed.at('timestamp')
    if (time.present && !/^\d{4}-\d\d-\d\dT/.test(time.text(40)))
      time.fail('DATE_TIME_TYPE_PARSE', 'Could not parse. Should be ISO8601.')
    if (fields.length === 0 && ![...texts, ...images].join('').trim())
      embed.at('description').fail('BASE_TYPE_REQUIRED', 'This field is required')
    const given = JSON.parse(JSON.stringify(embed.value), (_, value) => value ?? undefined)
    return { ...given, type: 'rich', ...(fields.length > 0 && { fields }) } as APIEmbed
  })
  if (total > LIMITS.embedTotalChars)
    list.fail('MAX_EMBED_SIZE_EXCEEDED', 'Embed size exceeds maximum size of 6000')
  return embeds
}

function readAllowedMentions(field: Field): AllowedMentions | undefined {
  if (!field.present) return undefined
  const parse = field
    .at('parse')
    .list(3)
    .map((kind) => kind.oneOf(['users', 'roles', 'everyone']) as string)
  const ids = (kind: string): string[] => {
    const list = field
      .at(kind)
      .list(100)
      .map((id) => id.snowflake())
    if (list.length > 0 && parse.includes(kind)) {
      field.fail(
        'MESSAGE_ALLOWED_MENTIONS_PARSE_EXCLUSIVE',
        `parse:["${kind}"] and ${kind}: [ids...] are mutually exclusive.`,
      )
    }
    return list
  }
  return {
    parse,
    users: ids('users'),
    roles: ids('roles'),
    repliedUser: field.at('replied_user').value === true,
  }
}

/** Checks a message body. With `previous` it is an edit: an absent field stays, and null clears it. */
export function readMessage(body: Field, uploads: Upload[], previous?: APIMessage): Draft {
  const given = (key: string): boolean => !previous || key in body.object()
  const asked = body.at('flags').integer(0, 2 ** 31) ?? 0
  const before = previous?.flags ?? 0
  const flags = previous
    ? (before & ~Flag.Loading & ~(given('flags') ? Flag.SuppressEmbeds : 0)) |
      (asked & (Flag.SuppressEmbeds | Flag.ComponentsV2))
    : asked & (Flag.SuppressEmbeds | Flag.Ephemeral | Flag.Silent | Flag.ComponentsV2)
  const v2 = (flags & Flag.ComponentsV2) !== 0
  const attached = readAttachments(body, uploads, previous?.attachments)
  const draft: Draft = {
    content: given('content') ? body.at('content').text(2000).trim() : (previous?.content ?? ''),
    embeds: given('embeds') ? readEmbeds(body.at('embeds')) : (previous?.embeds ?? []),
    components: given('components')
      ? (readComponents(body.at('components'), v2) as Draft['components'])
      : (previous?.components ?? []),
    ...attached,
    flags,
    allowed: readAllowedMentions(body.at('allowed_mentions')),
  }
  const files = draft.attachments.length + draft.uploads.length
  if (files > 10) body.at('attachments').fail('BASE_TYPE_MAX_LENGTH', 'Must be 10 or fewer in length.')
  if (v2 && (draft.content || draft.embeds.length > 0)) {
    body
      .at(draft.content ? 'content' : 'embeds')
      .fail('MESSAGE_CANNOT_USE_LEGACY_FIELDS_WITH_COMPONENTS_V2', 'Cannot be used with IS_COMPONENTS_V2')
  }
  const names = [...draft.attachments.map((file) => file.filename), ...draft.uploads.map((file) => file.name)]
  checkReferences(body.at('components'), draft.components, names)
  if (!draft.content && draft.embeds.length + draft.components.length + files === 0) throw new ApiError(50006)
  return draft
}
