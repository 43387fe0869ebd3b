/** Discord's numbers for the kinds of channel. */
export const CHANNEL_KINDS = {
  text: [0],
  voice: [2],
  category: [4],
  announcement: [5],
  thread: [10, 11, 12],
  stage: [13],
  forum: [15],
  // Discord's OpenAPI description does not allow it in a command's options, so the built-in commands leave it out.
  media: [16],
} as const
