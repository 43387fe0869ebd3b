// Checks exchanges against Discord's published OpenAPI description. Node only: ajv generates code, which workerd forbids.
import { existsSync, readFileSync } from 'node:fs'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import type { Exchange } from '../../../src/tools/simulator/exchanges.ts'

export interface Violation {
  side: 'request' | 'response'
  message: string
}

const setting = process.env.DISCORD_OPENAPI?.trim()
/** The description's file, when DISCORD_OPENAPI names one that exists. */
export const specPath = setting && existsSync(setting) ? setting : undefined

/** Where the description contradicts Discord's own documentation, which is what we follow. */
function correct({ paths, components: { schemas } }) {
  // Permissions are sent as strings.
  const bitSet = { type: ['string', 'integer', 'null'], pattern: '^\\d+$' }
  const overwrite =
    paths['/channels/{channel_id}/permissions/{overwrite_id}'].put.requestBody.content['application/json']
      .schema
  for (const { properties } of [overwrite, schemas.ChannelPermissionOverwriteRequest])
    properties.allow = properties.deny = bitSet
  for (const name of ['CreateRoleRequest', 'UpdateRoleRequestPartial', 'ApplicationOAuth2InstallParams'])
    schemas[name].properties.permissions = bitSet
  for (const name of ['ApplicationCommandCreateRequest', 'ApplicationCommandUpdateRequest'])
    schemas[name].properties.default_member_permissions = bitSet
  // Neither a ban nor its removal needs a body.
  for (const method of ['put', 'delete'])
    paths['/guilds/{guild_id}/bans/{user_id}'][method].requestBody.required = false
  // A new attachment is referred to by its index.
  schemas.MessageAttachmentRequest.properties.id = { type: ['string', 'integer'], pattern: '^\\d+$' }
  // A field's error has a code such as BASE_TYPE_REQUIRED.
  schemas.InnerErrors.properties._errors.items = {
    type: 'object',
    properties: { code: { type: 'string' }, message: { type: 'string' } },
    required: ['code', 'message'],
  }
}

function load() {
  const spec = JSON.parse(readFileSync(specPath as string, 'utf8'))
  correct(spec)
  const ajv = new Ajv2020({
    strict: false,
    inlineRefs: false,
    validateSchema: false,
    code: { optimize: false },
  })
  addFormats(ajv)
  ajv
    .addFormat('snowflake', /^\d{1,20}$/)
    .addFormat('nonce', true)
    .addSchema(spec, 'spec')
  const routes = Object.keys(spec.paths)
    .map((template) => ({ template, pattern: new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}$`) }))
    // A literal segment such as @me wins over a parameter.
    .sort((a, b) => a.template.split('{').length - b.template.split('{').length)
  return { spec, ajv, routes }
}

let loaded: ReturnType<typeof load> | undefined

function check(exchange: Exchange): Violation[] {
  loaded ??= load()
  const { spec, ajv, routes } = loaded
  const method = exchange.method.toLowerCase()
  const route = routes.find(
    ({ template, pattern }) => pattern.test(exchange.path) && spec.paths[template][method],
  )
  if (!route)
    return [{ side: 'request', message: `${exchange.method} ${exchange.path} is not a route of Discord's` }]

  const violations: Violation[] = []
  const report = (side: Violation['side'], problem: string) =>
    violations.push({ side, message: `${exchange.method} ${route.template} ${side}: ${problem}` })
  const validate = (side: Violation['side'], pointer: string, value: unknown) => {
    const validator = ajv.getSchema(`spec${pointer}/content/application~1json/schema`)
    if (!validator) throw new Error(`The description has no schema at ${pointer}.`)
    if (validator(value)) return
    const deepest = validator.errors
      ?.toSorted((a, b) => b.instancePath.length - a.instancePath.length)
      .slice(0, 3)
    report(side, `${ajv.errorsText(deepest, { dataVar: 'body' })} in ${JSON.stringify(value)?.slice(0, 600)}`)
  }

  const item = spec.paths[route.template]
  const operation = item[method]
  const base = `#/paths/${encodeURIComponent(route.template.replaceAll('/', '~1'))}/${method}`
  const parameters = [...(item.parameters ?? []), ...(operation.parameters ?? [])]
  for (const name of Object.keys(exchange.query)) {
    if (!parameters.some((parameter) => parameter.in === 'query' && parameter.name === name))
      report('request', `unknown query parameter ${name}`)
  }
  if (operation.requestBody?.content['application/json']) {
    if (exchange.body !== undefined || operation.requestBody.required)
      validate('request', `${base}/requestBody`, exchange.body)
  } else if (exchange.body !== undefined && !operation.requestBody)
    report('request', 'this route takes no body')

  // An injected fault is outside the description on purpose.
  if (exchange.fault || exchange.status === 0) return violations
  const status = [String(exchange.status), `${String(exchange.status)[0]}XX`].find(
    (key) => operation.responses[key],
  )
  const response = status && operation.responses[status]
  if (!response) report('response', `status ${exchange.status} is not described`)
  else if (response.$ref || response.content)
    validate('response', response.$ref ?? `${base}/responses/${status}`, exchange.response)
  else if (exchange.response !== undefined) report('response', 'a body where none is described')
  return violations
}

export const findViolations = (exchanges: Exchange[]): Violation[] => exchanges.flatMap(check)
