import { ids } from 'cogwork/testing'
import { expect, test } from 'vitest'
import { buttons, useServer } from '../management.ts'

const here = useServer()
const { run, text } = here

async function exported(user, more = {}) {
  const reply = await run(user, '/data export', more)
  expect(reply.ephemeral).toBe(true)
  return JSON.parse(Object.values(reply.message.files)[0].content)
}

/** A new person with a zone, a grant, an audit entry, and a job here, in another server and in their DMs. */
async function person(name) {
  const { id } = here.bot.world.join(name, { guild: here.guild })
  here.bot.world.join(name, { guild: ids.otherGuild })
  await run('admin', `/permissions grant who:${id} level:HIGH`)
  await run(id, '/timezone set zone:Europe/Berlin')
  for (const channel of ['lobby', 'dm']) await run(id, `/make text:${name} thé ${channel}`, { channel })
  await run(id, `/jobs pause job:${await text(id, `/make text:${name} thé here`)} reason:${name} thé`)
  await here.bot.settle()
  return id
}

/** The tables that mention any of these. */
async function traces(...needles) {
  const tables = await here.bot.query(
    "select name from sqlite_schema where type = 'table' and name not like '\\_%' escape '\\'",
  )
  const found = []
  for (const { name } of tables) {
    const rows = JSON.stringify(await here.bot.query(`select * from "${name}"`))
    if (needles.some((needle) => rows.includes(needle))) found.push(name)
  }
  return found
}

test("an export holds the person's data from every scope, and nobody else's", async () => {
  const zoe = await person('zoe')
  await person('yan')
  const data = await exported(zoe, { channel: 'dm' })
  expect(data).toMatchObject({ format: 1, userId: zoe, complete: true, grants: [{ level: 'HIGH' }] })
  expect(data.jobs.map((job) => job.data.text)).toEqual(['zoe thé lobby', 'zoe thé dm', 'zoe thé here'])
  expect(JSON.stringify(data.settings)).toContain('Europe/Berlin')
  expect(data.audit.map(({ operation }) => operation)).toContain('pause')
  expect(JSON.stringify(data)).not.toContain('yan thé')
  expect(await exported('member2')).toMatchObject({ jobs: [], settings: {}, grants: [], audit: [] })
})

test('deleting asks first, and only the person can answer', async () => {
  const kim = await person('kim')
  const reply = await run(kim, '/data delete')
  expect([reply.ephemeral, buttons(reply)]).toEqual([true, ['Erase my data', 'Keep it']])
  expect((await here.bot.click(reply, 'Erase my data', { user: 'admin', force: true })).text).toContain(
    'not yours',
  )
  await here.bot.click(reply, 'Keep it')
  expect([reply.text, buttons(reply)]).toEqual(['Nothing was erased.', []])
  expect((await exported(kim)).jobs).toHaveLength(3)
})

test("deleting leaves no trace, fires nothing, and keeps other people's data", async () => {
  const [uma, vic] = [await person('uma'), await person('vic')]
  expect(await traces(uma)).toEqual(expect.arrayContaining(['jobs', 'settings', 'grants', 'audit_log']))
  const reply = await run(uma, '/data delete')
  await here.bot.click(reply, 'Erase my data')
  expect(reply.text).toContain('Erased 3 jobs, 1 setting and 1 grant')
  await here.bot.advance('2h')
  expect(await traces(uma, 'uma thé')).toEqual([])
  expect(here.bot.posts({ text: 'uma thé' })).toEqual([])
  expect(here.bot.posts({ text: 'vic thé' })).toHaveLength(2)
  expect((await exported(vic)).jobs).toHaveLength(3)
  expect(await text('admin', '/jobs audit')).toContain('(erased member) **pause**')
})

test('confirm erases at once, also for a LOW member, who stays LOW', async () => {
  await run('member', '/make text:tea')
  await run('admin', '/permissions grant who:member level:LOW')
  expect(await text('member', '/data delete confirm:true')).toContain('Erased 1 job,')
  expect(await text('member', '/make text:tea')).toContain('LOW may not')
})

test('with the database down it says so, and claims nothing', async () => {
  await here.bot.setDatabaseDown(true)
  const replies = [await text('member', '/data export'), await text('member', '/data delete confirm:true')]
  await here.bot.setDatabaseDown(false)
  for (const reply of replies) expect(reply).toContain('cannot reach its database')
})
