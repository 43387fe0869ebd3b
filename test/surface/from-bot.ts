// The facts that a running bot gives: its slash commands, what its routes take and answer, and its log lines.
import type { TestBot } from 'cogwork/testing'
import { type Facts, fieldFacts } from './facts.ts'

const SUBCOMMAND_TYPES = [1, 2]

/** A request of every kind that is offered. A later release adds its own. */
export const REQUESTS = [
  'GET /health',
  ...[
    '',
    'scope=app',
    'type=reminder',
    'owner=1',
    'creator=1',
    'status=idle,paused',
    'live=true',
    'live=false',
  ]
    .concat('level=LOW', 'text=tea', 'limit=1', 'limit=100', 'cursor=:cursor')
    .map((query) => `GET /api/jobs${query && `?${query}`}`),
  'GET /api/jobs/:id',
  'POST /api/jobs/:id/pause {"reason":"why"}',
  'POST /api/jobs/:id/resume',
  'POST /api/jobs/:id/stop {"reason":"why"}',
  'POST /api/jobs/:id/start',
  'POST /api/jobs/:id/restart',
  'POST /api/jobs/:id/modify {"when":"every day at 9am"}',
  'POST /api/jobs/:id/modify {"when":"every day at 8am","zone":"Asia/Tokyo"}',
  'POST /api/jobs/:id/modify {"data":{"text":"coffee"}}',
  'POST /api/jobs/:id/run',
  'POST /api/jobs/:id/kill {"reason":"why"}',
  'GET /api/jobs?limit=0',
  ...['', '?scope=app', '?target=:id', '?limit=1'].map((query) => `GET /api/audit${query}`),
  'GET /api/jobs?held=true',
  'GET /api/counts',
  'GET /api/upcoming',
  'GET /api/bulk/resume?all=true',
  'POST /api/bulk/resume?type=reminder {"reason":"why"}',
  'GET /api/cogs',
  'GET /api/commands',
  'POST /api/events {"name":"noise","scope":"app","data":1}',
  'POST /api/gateway/restart',
  'POST /interactions {"type":1}',
  'POST /events {"version":1,"application_id":":bot","type":0}',
]

/** The requests whose answers have their fields recorded. The others repeat those fields. */
const DESCRIBED =
  /^(GET \/(health|api\/(jobs(\/:id|\?limit=0)?|audit|cogs))|POST \/api\/(events .*|jobs\/:id\/resume))$/

const LOG_LINES = [
  { event: 'command', outcome: 'ok' },
  { event: 'command', outcome: 'error' },
  { event: 'job.run', outcome: 'ok', jobType: 'reminder' },
  { event: 'job.run', outcome: 'failed' },
  { event: 'listener', outcome: 'ok' },
  { event: 'cog.load', outcome: 'loaded' },
  { event: 'gateway', outcome: 'ready' },
]

export function slashFacts(commands, owner = 'command '): Facts {
  const facts: Facts = {}
  for (const command of commands) {
    const name = owner + command.name
    facts[name] = {
      is: `type ${command.type ?? 1}${command.default_member_permissions ? `, for ${command.default_member_permissions}` : ''}`,
      only: { contexts: command.contexts, installs: command.integration_types },
    }
    for (const option of command.options ?? []) {
      if (SUBCOMMAND_TYPES.includes(option.type)) Object.assign(facts, slashFacts([option], `${name} `))
      else {
        facts[`${name} > ${option.name}`] = {
          is: `type ${option.type}`,
          required: option.required,
          min: option.min_value ?? option.min_length,
          max: option.max_value ?? option.max_length,
          only: { choices: option.choices?.map(({ value }) => value), channels: option.channel_types },
        }
      }
    }
  }
  return facts
}

/** Drives a bot that has fixtures/noisy.ts, and gives what it showed. */
export async function observe(bot: TestBot) {
  await bot.command('/noise')
  await bot.command('/remind add when:every 1h text:tea')
  await bot.advance('61m')
  const lines = []
  for (const match of LOG_LINES) lines.push(await bot.waitForLog(match))

  const get = async (path) => (await bot.request(path)).json()
  const values = {
    id: (await get('/api/jobs?type=reminder')).jobs[0].id,
    cursor: encodeURIComponent((await get('/api/jobs?limit=1')).cursor),
    bot: bot.ids.bot,
  }
  const answers = []
  for (const request of REQUESTS) {
    const filled = request.replace(/:(id|cursor|bot)\b/g, (_, name) => values[name])
    const [, method, path, body] = /^(\w+) (\S+)(?: (.*))?$/.exec(filled)
    const headers = path.startsWith('/api/') || !body ? {} : await bot.sign(body)
    const response = await bot.request(path, { method, body, headers })
    const text = await response.text()
    answers.push({ request, status: response.status, body: DESCRIBED.test(request) && JSON.parse(text) })
    await bot.settle()
  }
  const commands = (await get('/api/commands')).filter(({ name }) => name !== 'noise')
  return { commands, answers, lines }
}

export function botFacts({ commands, answers, lines }): Facts {
  return Object.assign(
    slashFacts(commands),
    ...answers.map(({ request, status, body }) => ({
      [`route ${request}`]: { is: status },
      ...fieldFacts(`route ${request}`, body),
    })),
    ...lines.map((line) => fieldFacts(`log ${line.event} ${line.outcome}`, line)),
  )
}
