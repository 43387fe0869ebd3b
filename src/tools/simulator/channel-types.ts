// Shared with the playground's browser code, so it imports nothing.

export const ChannelType = {
  Text: 0,
  Dm: 1,
  Voice: 2,
  Category: 4,
  Announcement: 5,
  AnnouncementThread: 10,
  PublicThread: 11,
  PrivateThread: 12,
  Stage: 13,
  Directory: 14,
  Forum: 15,
  Media: 16,
} as const

export const ChannelFlag = { Pinned: 2, RequireTag: 16 } as const

/** Whether a channel holds posts, each a thread, in place of messages. */
export const isForum = ({ type }: { type: number }): boolean =>
  type === ChannelType.Forum || type === ChannelType.Media

/** Whether messages can be sent to a channel. */
export const holdsMessages = (channel: { type: number }): boolean =>
  !isForum(channel) && channel.type !== ChannelType.Category && channel.type !== ChannelType.Directory
