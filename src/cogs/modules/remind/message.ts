// A delivered reminder. The message holds all that Snooze needs, so no job waits on its buttons.
import { button, type MessageInput, row, userMention } from 'cogwork'

export const SNOOZES = ['10m', '1h', '1d']
/** The id of the handler for a reminder's buttons. Its values are the action, the owner and the job. */
export const BUTTONS = 'remind.button'
const SUPPRESS_EMBEDS = 1 << 2

export interface Delivery {
  ownerId: string
  text: string
  link?: string
  notes: string[]
  /** The job that a "Stop repeating" button would cancel. */
  repeatingId?: string
  plainLinks?: boolean
}

const heading = (ownerId: string): string => `⏰ ${userMention(ownerId)} `

/** The mention and the text, then exactly one line of notes. */
export function reminderContent({ ownerId, text, link, notes }: Delivery): string {
  return `${heading(ownerId)}${text}\n-# ${[...(link ? [link] : []), ...notes].join(' · ')}`
}

export function reminderMessage(delivery: Delivery): MessageInput {
  const { ownerId, repeatingId, plainLinks } = delivery
  const id = (action: string, jobId = ''): string => [BUTTONS, action, ownerId, jobId].join(':')
  const buttons = [
    ...SNOOZES.map((length) => button(id(length), `Snooze ${length}`)),
    button(id('done'), 'Done', { style: 'success' }),
    ...(repeatingId ? [button(id('stop', repeatingId), 'Stop repeating', { style: 'danger' })] : []),
  ]
  return {
    content: reminderContent(delivery),
    components: [row(...buttons)],
    allowed_mentions: { users: [ownerId] },
    flags: plainLinks ? SUPPRESS_EMBEDS : undefined,
  }
}

/** The reverse of `reminderContent`. */
export function readReminder(content: string, ownerId: string): { text: string; link?: string } {
  const end = content.lastIndexOf('\n')
  const link = /^\n-# (https:\S+)/.exec(content.slice(end))?.[1]
  return { text: content.slice(heading(ownerId).length, end), link }
}
