import { expect, test } from 'vitest'
import { useServer } from '../management.ts'

const here = useServer()
const { run, text, suggest, posts } = here
const hookCalls = () =>
  here.bot.logs.filter(({ message }) => message === `lab unloaded in guild:${here.guild}`)

test('the list gives the reasons of a broken and an unconfigured cog', async () => {
  const reply = await run('admin', '/cogs list')
  expect(reply.ephemeral).toBe(true)
  expect(reply.text).toMatch(/\*\*broken\*\* \(failed\): .*The \\\*spring\\\* snapped/)
  expect(reply.text).toMatch(/\*\*unset\*\* \(skipped\): .*WEATHER\\_KEY/)
  expect(reply.text).toContain('**lab** (loaded): A bench for tests')
  expect(reply.text).toContain('**cogs** (loaded, hidden, essential)')
})

test.each(['member', 'moderator'])("a %s is refused, whatever Discord's settings allow", async (user) => {
  for (const line of ['/cogs list', '/cogs unload cog:lab']) {
    expect(await text(user, line, { force: true })).toContain('needs level HIGHEST')
  }
  expect(await here.bot.autocomplete('/cogs unload cog:', { user, force: true })).toEqual([])
  const press = await here.bot.click(await run(user, '/ping'), 'cogs.page:1', { force: true })
  expect(press.text).toContain('needs level HIGHEST')
})

test('unloading runs the hook, turns commands off and holds jobs, in this server only', async () => {
  const id = await text('member', '/make text:tea delay:1m')
  expect(await text('admin', '/cogs unload cog: LAB')).toContain('**lab** is unloaded')
  expect(await text('admin', '/cogs unload cog:lab')).toContain('already unloaded')
  await here.bot.advance('5m')
  expect(hookCalls()).toHaveLength(1)
  expect(await text('member', '/make text:more')).toContain('switched off')
  expect(await text('member', '/make text:more', { channel: 'lobby' })).toMatch(/^\w{16}$/)
  expect(await text('member', '/help')).toContain('**lab** (switched off here)')
  expect(await text('admin', '/cogs list')).toContain('**lab** (unloaded)')
  expect(await text('member', `/jobs show job:${id}`)).toContain('Held')
  await here.bot.crash()
  expect(await text('member', '/make text:more')).toContain('switched off')
  expect(posts()).toEqual([])

  expect((await suggest('admin', '/cogs load cog:')).map(({ value }) => value)).toEqual(['lab'])
  expect(await text('admin', '/cogs load cog:lab')).toContain('is loaded')
  await here.bot.settle()
  expect(posts('tea')).toHaveLength(1)
  expect(await text('admin', '/cogs load cog:lab')).toContain('already loaded')
  expect(await text('admin', '/jobs audit')).toContain('**cog.unload** lab')
})

test('reloading is unload, then load', async () => {
  expect(await text('admin', '/cogs reload cog:lab')).toContain('is reloaded')
  await here.bot.waitForLog({ message: `lab unloaded in guild:${here.guild}` })
  expect(await text('member', '/make text:tea')).toMatch(/^\w{16}$/)
})

test.each([
  ['unload cog:cogs', 'essential'],
  ['reload cog:cogs', 'essential'],
  ['unload cog:data', 'essential'],
  ['load cog:broken', 'only a deploy'],
  ['load cog:unset', 'WEATHER_KEY'],
  ['unload cog:nothing', 'no cog with that name'],
])('/cogs %s is refused', async (line, reason) => {
  expect(await text('admin', `/cogs ${line}`)).toContain(reason)
  expect(await here.bot.query('select * from unloaded_cogs where scope = ?', `guild:${here.guild}`)).toEqual(
    [],
  )
})

test('with every other cog unloaded, errors are still answered and all can be undone', async () => {
  const names = (await suggest('admin', '/cogs unload cog:')).map(({ value }) => value)
  expect(names).toEqual(expect.arrayContaining(['errors', 'help', 'permissions']))
  for (const name of names) await run('admin', `/cogs unload cog:${name}`)
  expect(await text('member', '/ping')).toContain('switched off')
  expect(await text('admin', '/cogs load cog:ping')).toContain('is loaded')
  expect(await text('member', '/ping')).toBe('Pong!')
})
