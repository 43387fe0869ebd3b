import { createServer } from 'node:net'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { bundleWorker, LocalRuntime, readProject } from '../../../src/tools/runtime/index.ts'
import { isAlive, tempFolder } from '../temp-project.ts'

const DAY = 86_400_000
const worker = (version) => `
  import { DurableObject } from 'cloudflare:workers'
  import note from './note.txt'
  export class Timer extends DurableObject {
    async set(name, at, every) {
      await this.ctx.storage.put({ name, every })
      await this.ctx.storage.setAlarm(at)
      return this.ctx.storage.getAlarm()
    }
    cancel() { return this.ctx.storage.deleteAll() }
    async alarm() {
      const [name, every] = [await this.ctx.storage.get('name'), await this.ctx.storage.get('every')]
      console.log('ringing ' + name)
      if (name === 'slow') await scheduler.wait(300)
      await this.env.DB.prepare('insert into rings values (?, ?)').bind(name, new Date().getTime()).run()
      if (every) await this.ctx.storage.setAlarm(Date.now() + every)
    }
  }
  export default {
    async fetch(request, env) {
      const [, verb, name, at, every] = new URL(request.url).pathname.split('/')
      if (verb === 'set' || verb === 'cancel') return new Response(String(await env.TIMERS.getByName(name)[verb](name, +at, +every)))
      if (verb === 'db') return new Response(await env.DB.prepare('select 1').first().then(() => 'up', (error) => error.message))
      return new Response([${version}, env.WORD, note].join())
    },
    scheduled(event, env, context) {
      context.waitUntil(env.DB.prepare("insert into rings values ('cron', ?)").bind(event.scheduledTime).run())
    },
  }`

const folder = tempFolder({
  'wrangler.toml': `name = "timers"
    main = "worker.js"
    compatibility_date = "2026-12-01"
    vars = { WORD = "plain" }
    d1_databases = [{ binding = "DB", database_name = "timers" }]
    durable_objects.bindings = [{ name = "TIMERS", class_name = "Timer" }]
    migrations = [{ tag = "v1", new_sqlite_classes = ["Timer"] }]`,
  'worker.js': worker(1),
  'note.txt': 'text',
  'migrations/0000_rings.sql': "create table rings (name text default ';', at integer);\n-- the end",
})
let project
let runtime
const get = async (path) => (await runtime.fetch(path)).text()
const rings = () => runtime.query('delete from rings returning name, at')

beforeAll(async () => {
  project = await readProject(folder.root)
  runtime = await LocalRuntime.start({ project, bundle: await bundleWorker(project), controlled: true })
})
afterAll(async () => {
  await runtime.close()
  folder.remove()
})

test('advancing fires alarms in order, each at its own time, and leaves later ones set', async () => {
  const start = runtime.now()
  expect(await get(`/set/month/${start + 30 * DAY}`)).toBe(String(start + 30 * DAY))
  await get(`/set/weekly/${start + 7 * DAY}/${7 * DAY}`)
  await get(`/set/cancelled/${start + DAY}`)
  await get('/cancel/cancelled')
  await get(`/set/year/${start + 365 * DAY}`)
  await runtime.advance(36 * DAY)
  expect((await rings()).map(({ name, at }) => [name, Math.floor((at - start) / DAY)])).toEqual([
    ['weekly', 7],
    ['weekly', 14],
    ['weekly', 21],
    ['weekly', 28],
    ['month', 30],
    ['weekly', 35],
  ])
  await get('/cancel/weekly')
  await get('/cancel/year')
})

test('an alarm that advancing brought close fires by itself', async () => {
  await get(`/set/close/${runtime.now() + DAY + 700}`)
  await runtime.advance(DAY)
  await vi.waitFor(async () => expect(await rings()).toMatchObject([{ name: 'close' }]), 20_000)
})

test('a kill ends the process, and the clock and alarms outlast it, even in the middle of advancing', async () => {
  const start = runtime.now()
  await get(`/set/slow/${start + DAY}`)
  await get(`/set/later/${start + 2 * DAY}`)
  const { pid } = runtime
  const advancing = runtime.advance(3 * DAY)
  await vi.waitFor(() => expect(runtime.logs.at(-1).message).toBe('ringing slow'), {
    interval: 5,
    timeout: 20_000,
  })
  await runtime.restart()
  expect(isAlive(pid)).toBe(false)
  await advancing
  const seen = await rings()
  expect(seen[0].name).toBe('slow')
  expect(seen.at(-1).name).toBe('later')
  expect(Math.floor((seen.at(-1).at - start) / DAY)).toBe(2)
})

test('the Cron Trigger fires at the shifted time', async () => {
  const before = runtime.now()
  await runtime.cron()
  await runtime.settle()
  const [ring] = await rings()
  expect(ring.name).toBe('cron')
  expect(ring.at).toBeGreaterThanOrEqual(before)
})

test('a restart takes new code, settings and migrations, and keeps an outage', async () => {
  expect(await get('/')).toBe('1,plain,text')
  await runtime.setDatabaseDown(true)
  folder.write({ 'worker.js': worker(2), 'migrations/0001_more.sql': 'create table more (a)' })
  await runtime.restart({ bundle: await bundleWorker(project), settings: { WORD: 'changed' } })
  expect(await get('/')).toBe('2,changed,text')
  expect(await get('/db')).toContain('Network connection lost')
  expect(await runtime.query('select name from d1_migrations')).toEqual([
    { name: '0000_rings.sql' },
    { name: '0001_more.sql' },
  ])
  await runtime.setDatabaseDown(false)
  expect(await get('/db')).toBe('up')
})

test('a migration that fails is named and leaves nothing behind', async () => {
  folder.write({ 'migrations/0002_bad.sql': 'create table half (a); nonsense;' })
  await expect(runtime.restart()).rejects.toThrow(/0002_bad\.sql could not be applied.*nonsense/)
  await expect(runtime.fetch('/')).rejects.toMatchObject({ code: 'runtime-down' })
  await runtime.restart({ migrate: false })
  expect(await runtime.query("select name from sqlite_schema where name = 'half'")).toEqual([])
})

test('a busy port is named', async () => {
  const server = createServer()
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address()
  const starting = LocalRuntime.start({ project, bundle: await bundleWorker(project), port })
  await expect(starting).rejects.toThrow(`Port ${port} on 127.0.0.1 is in use`)
  server.close()
})
