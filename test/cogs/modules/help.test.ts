import { expect, test } from 'vitest'
import { buttons, useServer } from '../management.ts'

const here = useServer()
const { run, text, suggest } = here
const cogsIn = (listing) => [...listing.matchAll(/^\*\*([\w-]+)\*\*/gm)].map(([, name]) => name)

test('/ping answers in a server, in a DM, and where only the person has the app', async () => {
  here.bot.world.install('member')
  for (const channel of ['general', 'dm', 'away', 'group']) {
    expect(await text('member', '/ping', { channel })).toBe('Pong!')
    expect(await text('member', '/help', { channel })).toContain('**ping**')
  }
})

test('lists cogs alphabetically with their descriptions, privately', async () => {
  const reply = await run('member', '/help')
  expect(reply.ephemeral).toBe(true)
  expect(reply.text).toContain('**lab**: A bench for tests `/make`')
  expect(cogsIn(reply.text)).toEqual(cogsIn(reply.text).toSorted())
  expect(reply.text).not.toMatch(/broken|unset/)
})

test('hidden cogs show only to moderators', async () => {
  const hidden = ['cogs', 'errors', 'joblog', 'permissions']
  expect(cogsIn(await text('moderator', '/help'))).toEqual(expect.arrayContaining(hidden))
  expect(cogsIn(await text('member', '/help')).filter((name) => hidden.includes(name))).toEqual([])
  expect(await text('member', '/help topic:/joblog set')).toContain('There is no cog or command')
  expect(await text('member', '/help topic:joblo')).not.toContain('joblog')
  expect(await suggest('member', '/help topic:joblog')).toEqual([])
  expect(await text('moderator', '/help topic:/joblog set')).toContain('(for server managers)')
})

test.each(['make', '/make', ' /MAKE ', 'mk', 'lab'])('the topic %j details the command', async (topic) => {
  const details = await text('member', '/help', { options: { topic } })
  expect(details).toContain('`/make <text> [every] [delay] [copies] [kind]` Make jobs\nAlso `/mk`')
  expect(details).toContain('- `kind` (optional): Which class. One of: note, long, ear')
})

test('a group lists its subcommands, and each is a topic', async () => {
  expect(await text('member', '/help topic:/jobs')).toContain(
    '- `/jobs kill <job> [reason]` End a job for good',
  )
  expect(await text('member', '/help topic:jobs  kill')).toContain('- `job`: Which job')
  expect(await text('member', '/help topic:jobs ki')).toContain('Did you mean `/jobs kill`?')
})

test('every suggestion leads to a page', async () => {
  expect((await suggest('member', '/help topic:PIN')).slice(0, 2).map(({ value }) => value)).toEqual([
    'ping',
    '/ping',
  ])
  const choices = await suggest('admin', '/help topic:')
  expect(choices).toHaveLength(25)
  for (const { value: topic } of choices) {
    expect((await run('admin', '/help', { options: { topic } })).message.embeds[0].title).toBe(topic)
  }
})

test('a long topic is paged with nothing left out', async () => {
  const reply = await run('member', '/help topic:essay')
  let all = reply.text
  while (buttons(reply).includes('Next')) all += `\n${(await here.bot.click(reply, 'Next')).text}`
  expect(all.match(/word\d+/g)).toEqual(Array.from({ length: 1500 }, (_, n) => `word${n}`))
  await here.bot.click(reply, 'Previous')
  expect(buttons(reply)).toEqual(['Previous', 'Next'])
})
