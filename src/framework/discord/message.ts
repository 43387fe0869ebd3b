import type {
  APIAllowedMentions,
  APIEmbed,
  APIMessageTopLevelComponent,
  APIModalInteractionResponseCallbackData,
  RESTPostAPIChannelMessageJSONBody,
} from 'discord-api-types/v10'
import { type Built, unbuild } from './builders.ts'
import { type AnyComponent, COMPONENT, checkComponents, checkList, checkText, refuse } from './checks.ts'
import { DISCORD_LIMITS as MAX } from './limits.ts'
import { checkFiles, type FileInput } from './upload.ts'

export type MessageBody = RESTPostAPIChannelMessageJSONBody & { files?: FileInput[] }

/** A message's body with builders in it. */
export type MessageFields = Omit<MessageBody, 'embeds' | 'components'> & {
  embeds?: Built<APIEmbed>[] | undefined
  components?: Built<APIMessageTopLevelComponent>[] | undefined
}

/** A message: its text, or Discord's own message body with any `files`. */
export type MessageInput = string | MessageBody

/** What the calls that take a message accept: embeds and components may be builders too. */
export type AnyMessage = MessageInput | MessageFields

/** A form: Discord's own modal body, or a builder of one. */
export type ModalInput =
  | APIModalInteractionResponseCallbackData
  | { toJSON(): Modal }
  | (Omit<Modal, 'components'> & { components: Built<Modal['components'][number]>[] })

type Modal = APIModalInteractionResponseCallbackData

const COMPONENTS_V2 = 1 << 15

/** Returns how much the embed adds to the message's total. */
function checkEmbed(embed: APIEmbed, index: number): number {
  const path = `embeds[${index}]`
  const fields = checkList(`${path}.fields`, embed.fields, MAX.embedFields).flatMap((field, at) => [
    checkText(`${path}.fields[${at}].name`, field.name, MAX.fieldNameChars),
    checkText(`${path}.fields[${at}].value`, field.value, MAX.fieldValueChars),
  ])
  return [
    checkText(`${path}.title`, embed.title, MAX.embedTitleChars),
    checkText(`${path}.description`, embed.description, MAX.embedDescriptionChars),
    checkText(`${path}.footer.text`, embed.footer?.text, MAX.footerChars),
    checkText(`${path}.author.name`, embed.author?.name, MAX.authorChars),
    ...fields,
  ].reduce((sum, length) => sum + length)
}

function checkMentions(mentions: APIAllowedMentions): void {
  for (const kind of ['users', 'roles'] as const) {
    const ids = checkList(`allowed_mentions.${kind}`, mentions[kind], MAX.mentionIds)
    if (ids.length > 0 && mentions.parse?.some((parsed) => parsed === kind)) {
      refuse(`allowed_mentions.${kind}`, `cannot be given when parse names ${kind} too`)
    }
  }
}

/** Checks the components, and returns whether they make this a Components V2 message. */
function checkLayout(body: MessageBody): boolean {
  const top = checkList('components', body.components as AnyComponent[] | undefined, MAX.layoutComponents)
  const count = checkComponents(top, 'message')
  const layout = Boolean((body.flags ?? 0) & COMPONENTS_V2) || top.some(({ type }) => type !== COMPONENT.row)
  if (!layout) checkList('components', top, MAX.rows)
  else if (body.content || body.embeds?.length || body.poll || body.sticker_ids?.length) {
    refuse(
      'the message',
      'uses Components V2 (IS_COMPONENTS_V2), which rules out content, embeds, a poll and stickers',
    )
  } else if (count > MAX.layoutComponents) {
    refuse('components', `holds ${count}, and the limit is ${MAX.layoutComponents}`)
  }
  return layout
}

function readBody(input: AnyMessage): MessageBody {
  if (typeof input === 'string') return { content: input }
  if (typeof input !== 'object' || input === null) refuse('the message', 'must be a string or an object')
  const { embeds, components } = input
  return {
    ...input,
    ...(embeds && { embeds: unbuild(embeds, 'embeds') }),
    ...(components && { components: unbuild(components, 'components') }),
  } as MessageBody
}

/**
 * Checks a message against Discord's limits, and silences every mention that it does not allow by name.
 * `uploads` counts the files that travel beside it.
 */
export function prepareMessage(
  input: AnyMessage,
  { edit = false, uploads = 0 }: { edit?: boolean; uploads?: number } = {},
): MessageBody {
  const body = readBody(input)
  // Flags are all that may be changed on another's message, and they ping nobody.
  const given = Object.entries(body).filter(([, value]) => value !== undefined)
  if (edit && given.length === 1 && typeof body.flags === 'number') return body
  if ((body as { ephemeral?: unknown }).ephemeral) refuse('ephemeral', 'works only in ctx.reply')
  checkText('content', body.content, MAX.contentChars)
  const embedChars = checkList('embeds', body.embeds, MAX.embeds).reduce(
    (sum, embed, at) => sum + checkEmbed(embed, at),
    0,
  )
  if (embedChars > MAX.embedTotalChars) {
    refuse('embeds', `have ${embedChars} characters together, and the limit is ${MAX.embedTotalChars}`)
  }
  if (checkLayout(body)) body.flags = (body.flags ?? 0) | COMPONENTS_V2
  checkList('attachments', body.attachments, MAX.attachments)
  checkFiles(body.files)
  checkList('sticker_ids', body.sticker_ids, MAX.stickers)
  if (typeof body.nonce === 'string') checkText('nonce', body.nonce, MAX.nonceChars)
  const lists = [body.embeds, body.components, body.attachments, body.files, body.sticker_ids]
  const forwards = Boolean(body.message_reference?.type)
  const filled =
    body.content?.trim() || lists.some((list) => list?.length) || uploads || body.poll || forwards
  if (!edit && !filled) refuse('the message', 'is empty')
  const mentions = { ...body.allowed_mentions, parse: body.allowed_mentions?.parse ?? [] }
  checkMentions(mentions)
  if (edit) delete body.tts
  return { ...body, allowed_mentions: mentions }
}

/** Checks a modal against Discord's limits, and gives it as JSON. */
export function checkModal(input: ModalInput): Modal {
  const modal = unbuild(input, 'the modal') as Modal
  if (typeof modal !== 'object' || modal === null) refuse('the modal', 'must be an object')
  checkText('custom_id', modal.custom_id, MAX.customIdChars, true)
  checkText('title', modal.title, MAX.modalTitleChars, true)
  checkComponents(
    checkList('components', modal.components as AnyComponent[], MAX.modalComponents, 1),
    'modal',
  )
  return modal
}
