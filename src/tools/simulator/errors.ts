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
  10011: [404, 'Unknown Role'],
  10013: [404, 'Unknown User'],
  10014: [400, 'Unknown Emoji'],
  10015: [404, 'Unknown Webhook'],
  10062: [404, 'Unknown interaction'],
  10063: [404, 'Unknown application command'],
  30010: [400, 'Maximum number of reactions reached (20)'],
  30032: [400, 'Maximum number of application commands reached'],
  30034: [400, 'Max number of daily application command creates has been reached (200)'],
  40001: [401, 'Unauthorized'],
  40005: [413, 'Request entity too large'],
  40060: [400, 'Interaction has already been acknowledged.'],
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
  50027: [401, 'Invalid Webhook Token'],
  50033: [400, 'Invalid Recipient(s)'],
  50035: [400, 'Invalid Form Body'],
  50083: [400, 'Thread is archived'],
  50109: [400, 'The request body contains invalid JSON.'],
  50278: [403, 'Cannot send messages to this user due to having no mutual guilds'],
  160002: [403, 'Cannot reply without permission to read message history'],
  160005: [403, 'Thread is locked'],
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
