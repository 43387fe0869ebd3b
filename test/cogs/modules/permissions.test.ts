import { ids } from 'cogwork/testing'
import { expect, test } from 'vitest'
import { buttons, useServer } from '../management.ts'

const here = useServer()
const { run, text } = here
const mayCreate = async (user, more = {}) => /^\w{16}$/.test(await text(user, '/make text:tea', more))

test('a grant and its revocation take effect at once, in this server only', async () => {
  const reply = await run('admin', '/permissions grant who:member level:LOW')
  expect([reply.ephemeral, reply.text]).toEqual([
    true,
    expect.stringContaining(`<@${ids.member}> is now LOW`),
  ])
  expect(reply.message.pinged.users).toEqual([])
  expect([await mayCreate('member'), await mayCreate('member', { channel: 'lobby' })]).toEqual([false, true])
  expect(await text('admin', '/permissions revoke who:member')).toContain('no longer')
  expect(await mayCreate('member')).toBe(true)
  expect(await text('admin', '/permissions revoke who:member')).toContain('had no grant')
})

test("a role lifts its holders over @everyone, and a member's own grant beats both", async () => {
  const role = here.bot.world.addRole('Helpers', { guild: here.guild })
  here.bot.world.setRoles('member2', [role.id], here.guild)
  expect(await text('admin', `/permissions grant who:${here.guild} level:LOW`)).toContain(
    '@everyone is now LOW',
  )
  await run('admin', `/permissions grant who:${role.id} level:HIGH`)
  expect([await mayCreate('member'), await mayCreate('member2')]).toEqual([false, true])
  await run('admin', '/permissions grant who:member2 level:LOW')
  expect(await mayCreate('member2')).toBe(false)
  expect(await text('admin', '/permissions list')).toContain(`**HIGH** <@&${role.id}>`)
})

test('a moderator may list but not change, and the attempt is audited', async () => {
  const force = { force: true }
  expect(await text('member', '/permissions list', force)).toContain('needs level HIGH')
  expect(await text('moderator', '/permissions list', force)).toContain(`<@${ids.moderator}>`)
  expect(await text('moderator', '/permissions grant who:member level:HIGH', force)).toContain(
    'needs level HIGHEST',
  )
  expect(await text('moderator', '/permissions revoke who:moderator', force)).toContain('needs level HIGHEST')
  expect(await text('admin', '/permissions list')).not.toContain(ids.member)
  expect(await text('admin', '/jobs audit')).toContain(
    `<@${ids.moderator}> **denied** grant <@${ids.member}>`,
  )
})

test('says when a grant would do nothing, and gives no level above HIGH', async () => {
  expect(await text('admin', '/permissions grant who:admin level:LOW')).toContain('no effect')
  expect(await mayCreate('admin')).toBe(true)
  expect(await text('admin', `/permissions grant who:${ids.bot} level:HIGH`)).toContain('Bots cannot')
  const forged = here.bot.prepare('/permissions grant who:member level:HIGH', {
    user: 'admin',
    channel: here.channel,
  })
  forged.payload.data.options[0].options.find(({ name }) => name === 'level').value = 'SYSTEM'
  expect((await here.bot.send(forged)).text).not.toContain('is now')
  expect(await text('admin', '/permissions list')).not.toContain('SYSTEM')
})

test('the grant of someone who left is revoked by id', async () => {
  here.bot.world.leave('moderator', here.guild)
  expect(await text('admin', '/permissions revoke')).toContain('Give `who`')
  expect(await text('admin', '/permissions revoke id:123')).toContain('No grant has that id')
  expect(await text('admin', `/permissions revoke id:<@${ids.moderator}>`)).toContain('no longer')
  expect(await text('admin', '/permissions list')).toContain('No grants.')
})

test('a long list is paged', async () => {
  const numbers = 'with recursive n(i) as (select 1 union all select i + 1 from n where i < 120)'
  await here.bot.query(
    `${numbers} insert into grants select ?, '900' || i, 'user', 'LOW' from n`,
    `guild:${here.guild}`,
  )
  const reply = await run('admin', '/permissions list')
  let all = reply.text
  while (buttons(reply).includes('Next')) all += (await here.bot.click(reply, 'Next')).text
  expect(new Set(all.match(/<@900\d+>/g)).size).toBe(120)
})
