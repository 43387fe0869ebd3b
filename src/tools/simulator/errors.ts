/** Something that Discord's client would not let a person do, or that the bot failed to answer. */
export class SimulatorError extends Error {
  override name = 'SimulatorError'
  readonly code: 'unknown' | 'refused' | 'not-connected' | 'interaction-failed' | 'timeout' | 'snapshot'

  constructor(code: SimulatorError['code'], message: string) {
    super(message)
    this.code = code
  }
}

/** Stops an action that Discord's client would not offer. */
export function refuse(message: string): never {
  throw new SimulatorError('refused', message)
}

const API_ERRORS: Record<number, [status: number, message: string]> = {
  10002: [404, 'Unknown Application'],
  10003: [404, 'Unknown Channel'],
  10004: [404, 'Unknown Guild'],
  10007: [404, 'Unknown Member'],
  10008: [404, 'Unknown Message'],
  10009: [404, 'Unknown Overwrite'],
  10011: [404, 'Unknown Role'],
  10013: [404, 'Unknown User'],
  10014: [400, 'Unknown Emoji'],
  10015: [404, 'Unknown Webhook'],
  10026: [404, 'Unknown Ban'],
  10062: [404, 'Unknown interaction'],
  10063: [404, 'Unknown application command'],
  10087: [404, 'Unknown Tag'],
  30003: [400, 'Maximum number of pins reached for the channel (250)'],
  30005: [400, 'Maximum number of guild roles reached (250)'],
  30010: [400, 'Maximum number of reactions reached (20)'],
  30032: [400, 'Maximum number of application commands reached'],
  30034: [400, 'Max number of daily application command creates has been reached (200)'],
  40001: [401, 'Unauthorized'],
  40005: [413, 'Request entity too large'],
  40033: [400, 'This message has already been crossposted'],
  40060: [400, 'Interaction has already been acknowledged.'],
  40061: [400, 'Tag names must be unique'],
  40067: [400, 'A tag is required to create a forum post in this channel'],
  40094: [400, 'This interaction has hit the maximum number of follow up messages'],
  40333: [403, 'internal network error'],
  50001: [403, 'Missing Access'],
  50003: [403, 'Cannot execute action on a DM channel'],
  50005: [403, 'Cannot edit a message authored by another user'],
  50006: [400, 'Cannot send an empty message'],
  50007: [403, 'Cannot send messages to this user'],
  50008: [400, 'Cannot send messages in a non-text channel'],
  50013: [403, 'Missing Permissions'],
  50014: [401, 'Invalid authentication token provided'],
  50016: [400, 'Provided too few or too many messages to delete'],
  50021: [403, 'Cannot execute action on a system message'],
  50024: [400, 'Cannot execute action on this channel type'],
  50027: [401, 'Invalid Webhook Token'],
  50028: [400, 'Invalid Role'],
  50033: [400, 'Invalid Recipient(s)'],
  50034: [400, 'You can only bulk delete messages that are under 14 days old.'],
  50035: [400, 'Invalid Form Body'],
  50068: [400, 'Invalid message type'],
  50083: [400, 'Thread is archived'],
  50109: [400, 'The request body contains invalid JSON.'],
  50278: [403, 'Cannot send messages to this user due to having no mutual guilds'],
  160002: [403, 'Cannot reply without permission to read message history'],
  160004: [400, 'A thread has already been created for this message'],
  160005: [403, 'Thread is locked'],
  500000: [400, 'Failed to ban users'],
}

/** An error answer of the REST API, with the status and text that go with Discord's JSON code. */
export class ApiError extends Error {
  readonly status: number
  readonly body: { code: number; message: string; errors?: object }

  constructor(
    code: number,
    details: { status?: number; message?: string; errors?: object; summary?: string } = {},
  ) {
    const [status, text] = API_ERRORS[code] ?? [400, 'Request refused']
    const message = details.message ?? text
    super(details.summary ? `${message}: ${details.summary}` : message)
    this.status = details.status ?? status
    this.body = { code, message, ...(details.errors && { errors: details.errors }) }
  }

  response(): Response {
    return Response.json(this.body, { status: this.status })
  }
}

/** Runs a person's action under the REST API's rules, and words a refusal as the client's. */
export function asPerson<T>(name: string, action: () => T): T {
  try {
    return action()
  } catch (error) {
    if (error instanceof ApiError) refuse(`Discord refuses ${name}. ${error.message}`)
    throw error
  }
}
