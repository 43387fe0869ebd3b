// Reads what a person entered in a modal, by custom id.
import type { APIAttachment, APIModalSubmitInteraction } from 'discord-api-types/v10'
import { COMPONENT } from '../../discord/checks.ts'
import { type Entry, entriesIn, lookUp, stringsIn } from './read-input.ts'

/** What `read` makes of each input, whether it sits in a label or in a row. Undefined leaves one out. */
function collect<T>(
  { data }: APIModalSubmitInteraction,
  read: (input: Entry) => T | undefined,
): Record<string, T> {
  const inputs = entriesIn(data.components).flatMap((holder) =>
    entriesIn(holder.components ?? [holder.component]),
  )
  return Object.fromEntries(
    inputs.flatMap((input) => {
      const value = read(input)
      return typeof input.custom_id === 'string' && value !== undefined ? [[input.custom_id, value]] : []
    }),
  )
}

export function readFields(interaction: APIModalSubmitInteraction): Record<string, string> {
  return collect(interaction, ({ value }) => {
    if (value === true) return 'true'
    return typeof value === 'string' ? value.toWellFormed() : undefined
  })
}

export function readSelections(interaction: APIModalSubmitInteraction): Record<string, string[]> {
  return collect(interaction, ({ values }) => (values ? stringsIn(values) : undefined))
}

export function readCheckboxes(interaction: APIModalSubmitInteraction): Record<string, boolean> {
  return collect(interaction, ({ type, value }) => (type === COMPONENT.checkbox ? value === true : undefined))
}

export function readFiles(interaction: APIModalSubmitInteraction): Record<string, APIAttachment[]> {
  const find = (id: string): APIAttachment | [] =>
    (lookUp(interaction.data.resolved, 'attachments', id) as APIAttachment | undefined) ?? []
  return collect(interaction, ({ type, values }) =>
    type === COMPONENT.fileUpload ? stringsIn(values).flatMap(find) : undefined,
  )
}
