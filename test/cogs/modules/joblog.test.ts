import { ids, textOf } from 'cogwork/testing'
import { expect, test } from 'vitest'
import { useServer } from '../management.ts'

const here = useServer()
const { run, text } = here

async function logChannel() {
  const { id } = here.bot.world.addChannel(`log-${here.guild}`, { guild: here.guild })
  const reply = await run('admin', `/joblog set channel:${id}`)
  expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringContaining(`<#${id}>`)])
  const read = async () => {
    await here.bot.advance('30s')
    return here.bot.posts({ channel: id })
  }
  return { id, read }
}

test("posts failures and control actions, with no ping, no member's text and nothing from elsewhere", async () => {
  const log = await logChannel()
  const id = await text('member', '/make text:my diary')
  await text('member', '/make text:succeeds delay:1s')
  const failing = await text('member', '/make text:fail @everyone delay:1s')
  await run('member2', `/jobs kill job:${id}`)
  await run('moderator', `/jobs pause job:${id} reason:noisy`)
  await text('member', '/make text:fail elsewhere delay:1s', { channel: 'lobby' })
  const posts = await log.read()
  const lines = posts.flatMap((post) => textOf(post).split('\n'))
  expect(lines).toHaveLength(3)
  expect(lines).toEqual(
    expect.arrayContaining([
      expect.stringContaining(`<@${ids.member2}> **denied** kill lab.note \`${id}\``),
      expect.stringContaining(`<@${ids.moderator}> **pause** lab.note \`${id}\` of <@${ids.member}>: noisy`),
      expect.stringContaining(`**Failed** lab.note \`${failing}\``),
    ]),
  )
  expect(lines.join()).not.toContain('diary')
  for (const { pinged } of posts) expect(pinged).toEqual({ everyone: false, users: [], roles: [] })
})

test('a wave of failures arrives once each in a few messages, across a crash', async () => {
  const log = await logChannel()
  const made = (await text('member', '/make text:fail copies:30 delay:1h')).split(' ')
  const undo = here.bot.onAccept(() => {
    undo()
    return here.bot.crash()
  })
  await here.bot.advance('1h')
  const posts = await log.read()
  expect(posts.flatMap((post) => textOf(post).match(/(?<=`)\w{16}(?=`)/g)).toSorted()).toEqual(
    made.toSorted(),
  )
  expect(posts.length).toBeLessThan(15)
})

test('off stops it, and show says which it is', async () => {
  expect(await text('admin', '/joblog show')).toContain('is off.')
  const log = await logChannel()
  expect(await text('admin', '/joblog show')).toContain(`<#${log.id}>`)
  await run('admin', '/joblog off')
  await text('member', '/make text:fail delay:1s')
  expect(await log.read()).toEqual([])
})

test('needs HIGHEST, and a channel that the bot can post in', async () => {
  expect(await text('moderator', '/joblog set', { force: true })).toContain('needs level HIGHEST')
  expect(await text('admin', '/joblog set channel:locked', { channel: 'general' })).toContain(
    'The bot cannot post',
  )
  expect(await text('admin', '/joblog show', { channel: 'general' })).toContain('is off')
})

test('turns itself off when its channel is deleted', async () => {
  const log = await logChannel()
  here.bot.world.deleteChannel(log.id)
  await text('member', '/make text:fail delay:1s')
  await log.read()
  expect(await text('admin', '/joblog show')).toContain('its channel was deleted')
  expect(await text('admin', '/jobs list search:joblog')).toContain('There are no')
})

test('a post that is forbidden fails once, visibly, and can be made again', async () => {
  const log = await logChannel()
  here.bot.world.closeChannel(log.id)
  const id = await text('member', '/make text:fail delay:1s')
  await here.bot.advance('1h')
  const failed = (await text('admin', '/jobs list search:joblog')).match(/(?<=`)\w{16}(?=`)/g)
  expect(failed).toHaveLength(1)
  here.bot.world.closeChannel(log.id, false)
  await run('admin', `/jobs run job:${failed[0]}`)
  expect((await log.read()).map(textOf).join()).toContain(`**Failed** lab.note \`${id}\``)
})
