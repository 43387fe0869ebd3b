import { ids, Simulator } from '../../../src/tools/simulator/index.ts'

export const MESSAGES = `/channels/${ids.general}/messages`

/** A simulator on a clock that the test moves, with no rate limits unless asked for. */
export function setUp(options = {}) {
  const clock = { now: Date.now() }
  const sim = new Simulator({ now: () => clock.now, channelLimit: false, globalLimit: false, ...options })
  return { sim, clock, ...client(sim) }
}

export function client(sim, send = sim.fetch) {
  const call = async (method, path, body?, init = {}) => {
    const json = body !== undefined && !(body instanceof FormData)
    const response = await send(sim.settings.DISCORD_API_URL + path, {
      method,
      body: json ? JSON.stringify(body) : body,
      ...init,
      headers: {
        authorization: `Bot ${sim.settings.DISCORD_TOKEN}`,
        'user-agent': 'DiscordBot (https://example.invalid, 1)',
        ...(json && { 'content-type': 'application/json' }),
        ...init.headers,
      },
    })
    const text = await response.text()
    const isJson = response.headers.get('content-type')?.includes('json')
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text }
  }
  const post = (body, channel: string = ids.general) =>
    call('POST', `/channels/${channel}/messages`, typeof body === 'string' ? { content: body } : body)
  return { call, post }
}

export const row = (...components) => ({ type: 1, components })
export const button = (id, more = {}) => ({
  type: 2,
  style: 1,
  custom_id: id,
  label: id.toUpperCase(),
  ...more,
})
export const option = (type, name, more = {}) => ({ type, name, description: name, ...more })

export const COMMANDS = [
  {
    name: 'remind',
    description: 'Reminders',
    options: [
      option(1, 'add', {
        options: [
          option(3, 'when', { required: true, autocomplete: true }),
          option(3, 'text', { required: true, max_length: 40 }),
          option(4, 'count', { min_value: 1 }),
          option(5, 'dm'),
          option(7, 'channel', { channel_types: [0] }),
          option(9, 'who'),
          option(3, 'tone', { choices: [{ name: 'Loud', value: 'l' }] }),
        ],
      }),
      option(2, 'admin', { options: [option(1, 'wipe')] }),
    ],
  },
  { name: 'ping', description: 'Ping' },
  {
    name: 'setup',
    description: 'Setup',
    default_member_permissions: '32',
    contexts: [0],
    integration_types: [0],
  },
  { type: 3, name: 'Remind me' },
  { type: 2, name: 'Wave' },
]

/** A multipart body with these files, each as [name, content]. */
export function form(payload, ...files) {
  const body = new FormData()
  body.set('payload_json', JSON.stringify(payload))
  for (const [index, [name, content]] of files.entries())
    body.set(`files[${index}]`, new Blob([content]), name)
  return body
}

/** Discord's JSON code for a refusal, and the status for anything else. */
export const outcome = async (answer) => {
  const { status, body } = await answer
  return body.code || status
}

/** The names of the Gateway events from here on. */
export function events(sim) {
  const names = []
  sim.onDispatch((name) => names.push(name))
  return names
}

/** A simulator whose bot gives every interaction the answer that `answer` returns. */
export function withBot(answer) {
  const made = setUp()
  made.sim.register(COMMANDS)
  made.sim.connect('http://bot.invalid', async (request) => Response.json(answer(await request.json())))
  return made
}
