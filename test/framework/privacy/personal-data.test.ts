import { ids, startBot } from 'cogwork/testing'
import { expect, test } from 'vitest'

test("a person takes and erases their own data in every scope, and nobody else's", async () => {
  await using bot = await startBot({ cogs: [new URL('../http/fixtures/notes.ts', import.meta.url)] })
  const note = async (line, actor) => (await bot.command(`/note ${line}`, actor)).text
  const mine = async (verb, user = 'member') => {
    const { id } = await bot.command(`/mine verb:${verb}`, { user })
    return (await bot.waitForLog({ event: 'mine', id })).result
  }
  const own = [
    await note('text:here'),
    await note('text:there', { channel: 'lobby' }),
    await note('text:home mine:true'),
  ]
  await note('text:theirs', { user: 'member2' })
  await bot.command(`/halt job:${own[0]}`)
  await bot.settle()
  const [guild, otherGuild] = [`guild:${ids.guild}`, `guild:${ids.otherGuild}`]
  await bot.query(
    "INSERT INTO grants VALUES (?, ?, 'user', 'LOW'), (?, ?, 'user', 'HIGH')",
    guild,
    ids.member,
    otherGuild,
    ids.member,
  )

  const exported = await mine('export')
  expect(exported).toMatchObject({
    format: 1,
    userId: ids.member,
    settings: { 'notes.colour': 'home' },
    complete: true,
  })
  expect(exported.jobs.map(({ id, scope }) => [id, scope])).toEqual([
    [own[0], guild],
    [own[1], otherGuild],
    [own[2], `user:${ids.member}`],
  ])
  expect(exported.grants).toHaveLength(2)
  expect(exported.audit).toContainEqual(expect.objectContaining({ operation: 'pause', target: own[0] }))
  expect(JSON.stringify(exported)).not.toMatch(/theirs/)

  expect(await mine('erase')).toMatchObject({ jobs: 3, settings: 1, grants: 1, complete: true })
  await bot.advance('2d')
  // The restriction stays, or erasing would lift it.
  expect(await mine('export')).toMatchObject({
    jobs: [],
    settings: {},
    grants: [{ scope: guild, level: 'LOW' }],
    audit: [],
  })
  expect(await bot.query("SELECT actor_id FROM audit_log WHERE operation = 'pause'")).toEqual([
    { actor_id: 'erased' },
  ])
  for (const id of own) expect((await bot.request(`/api/jobs/${id}`)).status).toBe(404)
  expect(bot.posts().map(({ content }) => content)).toEqual(['note: theirs'])
  expect((await mine('export', 'member2')).settings).toEqual({ 'notes.colour': 'theirs' })
})
