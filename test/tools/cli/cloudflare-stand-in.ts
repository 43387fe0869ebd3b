// The part of Cloudflare's API that wrangler calls during a deploy, on loopback. What is uploaded really runs,
// on workerd, with the uploaded secrets and the database that the migrations went into.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { LocalRuntime } from '../../../src/tools/runtime/index.ts'
import { splitsTrigger } from './remote-d1.ts'

const NOT_DEPLOYED = `
  export default { fetch: () => new Response('There is nothing here yet', { status: 404 }) }
  class Unused {}
  export { Unused as JobObject, Unused as EventBus, Unused as Pacer, Unused as Gateway }`

const bundleOf = (code) => ({ code, assets: [], inputs: [] })
const ok = (c, result) => c.json({ success: true, errors: [], messages: [], result })
const refuse = (c, status, code, message) =>
  c.json({ success: false, errors: [{ code, message }], messages: [], result: null }, status)

export async function startCloudflare(project) {
  const runtime = await LocalRuntime.start({ project, bundle: bundleOf(NOT_DEPLOYED), migrate: false })
  const account = {
    runtime,
    databases: [],
    secrets: {},
    /** Each with its bindings, and the migrations that were in place when it arrived. */
    uploads: [],
    crons: [],
    /** Everything that changed the account, in order. */
    writes: [],
    unknownRoutes: [],
  }
  let migrationTag
  const deployed = () => account.uploads.length > 0
  const script = () => ({
    id: project.name,
    tag: 'tag',
    last_deployed_from: 'wrangler',
    migration_tag: migrationTag,
  })
  const forWorker = (result) => (c) =>
    deployed() ? ok(c, result()) : refuse(c, 404, 10007, 'This Worker does not exist on your account.')
  const database = (key) => account.databases.find(({ uuid, name }) => uuid === key || name === key)

  async function upload(c) {
    const form = await c.req.formData()
    const metadata = JSON.parse(form.get('metadata'))
    account.writes.push('upload')
    const rows = await runtime.query('select name from d1_migrations').catch(() => [])
    const partsOf = (type) => [...form].filter(([, part]) => part.type === type)
    const sourceMaps = partsOf('application/source-map').map(([name]) => name)
    account.uploads.push({ ...metadata, sourceMaps, applied: rows.map(({ name }) => name) })
    migrationTag = metadata.migrations?.new_tag ?? migrationTag
    if (!metadata.keep_bindings?.includes('secret_text')) account.secrets = {}
    for (const { type, name, text } of metadata.bindings)
      if (type === 'secret_text') account.secrets[name] = text
    const code = await form.get(metadata.main_module).text()
    const chunks = {}
    for (const [name, part] of partsOf('application/javascript+module'))
      if (name !== metadata.main_module) chunks[name] = await part.text()
    await runtime.restart({ bundle: { ...bundleOf(code), chunks }, settings: account.secrets })
    const id = randomUUID()
    return ok(c, { id, deployment_id: id, resources: { script: { etag: id } } })
  }

  const api = new Hono().basePath('/accounts/:account')
  api.use('/d1/*', async (c, next) =>
    c.req.header('authorization') === 'Bearer without-d1'
      ? refuse(c, 401, 10000, 'Authentication error')
      : next(),
  )
  api.get('/d1/database', (c) => ok(c, c.req.query('page') > 1 ? [] : account.databases))
  api.post('/d1/database', async (c) => {
    const { name, primary_location_hint } = await c.req.json()
    if (database(name)) return refuse(c, 400, 7502, 'A database with that name already exists')
    account.writes.push('create database')
    account.databases.push({ uuid: randomUUID(), name, primary_location_hint })
    return ok(c, database(name))
  })
  api.get('/d1/database/:key', (c) => {
    const found = database(c.req.param('key'))
    return found ? ok(c, found) : refuse(c, 404, 7404, 'The database could not be found')
  })
  api.post('/d1/database/:key/query', async (c) => {
    const { sql } = await c.req.json()
    if (!/^\s*select/i.test(sql)) account.writes.push('sql')
    if (splitsTrigger(sql)) return refuse(c, 400, 7500, 'incomplete input: SQLITE_ERROR')
    try {
      return ok(c, [{ success: true, results: await runtime.query(sql), meta: { duration: 0 } }])
    } catch (error) {
      return refuse(c, 400, 7500, error.message)
    }
  })
  api.get('/workers/subdomain', (c) => ok(c, { subdomain: 'example' }))
  api.get('/workers/scripts', (c) => ok(c, deployed() ? [script()] : []))
  api.get(
    '/workers/services/:name',
    forWorker(() => ({ default_environment: { script: script() } })),
  )
  api.get(
    '/workers/workers/:name',
    forWorker(() => ({ subdomain: { enabled: true, previews_enabled: true } })),
  )
  api.get(
    '/workers/scripts/:name/secrets',
    forWorker(() => Object.keys(account.secrets).map((name) => ({ name, type: 'secret_text' }))),
  )
  api.get(
    '/workers/scripts/:name/settings',
    forWorker(() => ({ bindings: [{ type: 'd1', name: 'DB', id: account.databases[0].uuid }] })),
  )
  api.get(
    '/workers/scripts/:name/deployments',
    forWorker(() => ({ deployments: [] })),
  )
  api.put('/workers/scripts/:name', upload)
  api.post('/workers/scripts/:name/versions', upload)
  api.post('/workers/scripts/:name/deployments', (c) => ok(c, { id: randomUUID() }))
  api.patch('/workers/scripts/:name/script-settings', (c) => ok(c, {}))
  api.post('/workers/scripts/:name/subdomain', (c) => ok(c, { enabled: true, previews_enabled: true }))
  api.put('/workers/scripts/:name/schedules', async (c) => {
    account.crons = (await c.req.json()).map(({ cron }) => cron)
    return ok(c, {})
  })

  const app = new Hono().route('/', api)
  const accounts = [{ id: 'a'.repeat(32), name: 'Example' }]
  app.get('/user/tokens/verify', (c) => ok(c, { status: 'active' }))
  app.get('/user', (c) => ok(c, { email: 'someone@example.com' }))
  app.get('/accounts', (c) => ok(c, accounts))
  app.get('/memberships', (c) =>
    ok(
      c,
      accounts.map((account) => ({ account })),
    ),
  )
  app.notFound((c) => {
    account.unknownRoutes.push(`${c.req.method} ${c.req.path}`)
    return refuse(c, 404, 7003, 'No route for that URI')
  })

  const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false })
  await once(server, 'listening')
  return Object.assign(account, {
    accountId: accounts[0].id,
    url: `http://127.0.0.1:${server.address().port}`,
    async close() {
      server.close()
      await runtime.close()
    },
  })
}
