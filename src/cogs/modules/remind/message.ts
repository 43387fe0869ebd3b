// A delivered reminder. The message holds all that Snooze needs, so no job waits on its buttons.
import { button, DISCORD_LIMITS, type MessageInput, row, userMention } from 'cogwork'

export const SNOOZES = ['10m', '1h', '1d']
/** The id of the handler for a reminder's buttons. Its values are the action, the owner and the job. */
export const BUTTONS = 'remind.button'
/** The same for joining a public reminder. Its values are the action and the job. */
export const JOINING = 'remind.join'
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

export const linkFlags = (plainLinks?: boolean): number | undefined =>
  plainLinks ? SUPPRESS_EMBEDS : undefined

const heading = (ownerId: string): string => `⏰ ${userMention(ownerId)} `

/** The mention and the text, then exactly one line of notes. */
export function reminderContent({ ownerId, text, link, notes }: Delivery): string {
  return `${heading(ownerId)}${text}\n-# ${[...(link ? [link] : []), ...notes].join(' · ')}`
}

type Message = Exclude<MessageInput, string>

export const joinButtons = (jobId: string): ReturnType<typeof row> =>
  row(
    button(`${JOINING}:in:${jobId}`, 'Remind me too', { style: 'primary' }),
    button(`${JOINING}:out:${jobId}`, 'Leave'),
  )

/** A reminder in its channel. `joiners` is given for a public one: they are pinged too, in a second message if need be. */
export function reminderMessages(delivery: Delivery, joiners?: string[]): Message[] {
  const message = reminderMessage(delivery)
  if (!joiners) return [message]
  const { ownerId, repeatingId, notes } = delivery
  if (repeatingId) message.components = [...(message.components ?? []), joinButtons(repeatingId)]
  const others = joiners.filter((id) => id !== ownerId)
  if (others.length === 0) return [message]
  const also = `Also for ${others.map(userMention).join(' ')}`
  const content = reminderContent({ ...delivery, notes: [...notes, also] })
  return content.length <= DISCORD_LIMITS.contentChars
    ? [{ ...message, content, allowed_mentions: { users: [ownerId, ...others] } }]
    : [message, { content: also, allowed_mentions: { users: others } }]
}

export function reminderMessage(delivery: Delivery): Message {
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
    flags: linkFlags(plainLinks),
  }
}

/** The reverse of `reminderContent`. */
export function readReminder(content: string, ownerId: string): { text: string; link?: string } {
  const end = content.lastIndexOf('\n')
  const link = /^\n-# (https:\S+)/.exec(content.slice(end))?.[1]
  return { text: content.slice(heading(ownerId).length, end), link }
}
