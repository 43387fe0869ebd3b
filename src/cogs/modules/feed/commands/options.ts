// The options that `/feed add` and `/feed edit` share.
import { option } from 'cogwork'
import { FIXED_LIMITS } from '../limits.ts'

export const channelOption = (description: string) =>
  option.channel(description, { optional: true, kinds: ['text', 'announcement', 'thread', 'forum'] })

export const filterOption = (description: string) =>
  option.string(description, { optional: true, maxLength: FIXED_LIMITS.filterChars })

export const looks = {
  role: option.role('A role to ping with each item', { optional: true }),
  format: option.string("An embed, or a bare link that gets Discord's own preview or player", {
    optional: true,
    choices: ['embed', 'link'],
  }),
}
