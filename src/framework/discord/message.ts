import type {
  APIAllowedMentions,
  APIEmbed,
  APIModalInteractionResponseCallbackData,
  RESTPostAPIChannelMessageJSONBody,
} from 'discord-api-types/v10'
import { type AnyComponent, COMPONENT, checkComponents, checkList, checkText, refuse } from './checks.ts'
import { DISCORD_LIMITS as MAX } from './limits.ts'
import { checkFiles, type TextFile } from './upload.ts'

export type MessageBody = RESTPostAPIChannelMessageJSONBody & { files?: TextFile[] }

/** A message: its text, or Discord's own message body with any text `files`. */
export type MessageInput = string | MessageBody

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

function checkLayout(body: RESTPostAPIChannelMessageJSONBody, edit: boolean): void {
  const flagged = Boolean((body.flags ?? 0) & COMPONENTS_V2)
  const top = checkList('components', body.components as AnyComponent[] | undefined, MAX.layoutComponents)
  const count = checkComponents(top)
  const onlyRows = top.every(({ type }) => type === COMPONENT.row)
  if (flagged && (body.content || body.embeds?.length)) {
    refuse('flags', 'has IS_COMPONENTS_V2, which rules out content and embeds')
  }
  // An edit need not repeat the flag that its message already has.
  if (!flagged && !onlyRows && !edit) refuse('components', 'must be rows, unless flags has IS_COMPONENTS_V2')
  if (!flagged && onlyRows) checkList('components', top, MAX.rows)
  else if (count > MAX.layoutComponents)
    refuse('components', `holds ${count}, and the limit is ${MAX.layoutComponents}`)
}

/** Checks a message against Discord's limits, and silences every mention that it does not allow by name. */
export function prepareMessage(input: MessageInput, { edit = false }: { edit?: boolean } = {}): MessageBody {
  const body: MessageBody = typeof input === 'string' ? { content: input } : input
  if (typeof body !== 'object' || body === null) refuse('the message', 'must be a string or an object')
  if ((body as { ephemeral?: unknown }).ephemeral) refuse('ephemeral', 'works only in ctx.reply')
  checkText('content', body.content, MAX.contentChars)
  const embedChars = checkList('embeds', body.embeds, MAX.embeds).reduce(
    (sum, embed, at) => sum + checkEmbed(embed, at),
    0,
  )
  if (embedChars > MAX.embedTotalChars) {
    refuse('embeds', `have ${embedChars} characters together, and the limit is ${MAX.embedTotalChars}`)
  }
  checkLayout(body, edit)
  checkList('attachments', body.attachments, MAX.attachments)
  checkFiles(body.files)
  checkList('sticker_ids', body.sticker_ids, MAX.stickers)
  if (typeof body.nonce === 'string') checkText('nonce', body.nonce, MAX.nonceChars)
  const lists = [body.embeds, body.components, body.attachments, body.files, body.sticker_ids]
  const forwards = Boolean(body.message_reference?.type)
  if (!edit && !body.content?.trim() && !lists.some((list) => list?.length) && !body.poll && !forwards) {
    refuse('the message', 'is empty')
  }
  const mentions = { ...body.allowed_mentions, parse: body.allowed_mentions?.parse ?? [] }
  checkMentions(mentions)
  return { ...body, allowed_mentions: mentions }
}

/** Checks a modal against Discord's limits. */
export function checkModal(modal: APIModalInteractionResponseCallbackData): void {
  checkText('custom_id', modal.custom_id, MAX.customIdChars, true)
  checkText('title', modal.title, MAX.modalTitleChars, true)
  checkComponents(checkList('components', modal.components as AnyComponent[], MAX.modalComponents, 1))
}
