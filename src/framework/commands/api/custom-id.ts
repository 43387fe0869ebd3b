// A custom id is a handler's id and its values, joined by colons.
import { checkText } from '../../discord/checks.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'

/** Custom ids that begin with this belong to a waiting job. */
export const JOB_HANDLER_ID = 'job'

export function joinCustomId(id: string, values: readonly string[]): string {
  const customId = [id, ...values.map((value) => value.replaceAll('%', '%25').replaceAll(':', '%3A'))].join(
    ':',
  )
  checkText(`the custom id of ${id}`, customId, DISCORD_LIMITS.customIdChars)
  return customId
}

export function splitCustomId(customId: string): { id: string; values: string[] } {
  const [id = '', ...values] = customId.split(':')
  return { id, values: values.map((value) => value.replaceAll('%3A', ':').replaceAll('%25', '%')) }
}
