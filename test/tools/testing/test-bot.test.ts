import { join } from 'node:path'
import { startBot } from 'cogwork/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Session } from '../../../src/tools/dev/session.ts'
import { tempFolder } from '../temp-project.ts'

const cog = (word) => `
  import { command, component, modal, on, OnMessage, row, select, textInput } from 'cogwork'
  const menu = component({ id: 'menu', run: (ctx) => ctx.modal({
    custom_id: form.customId({ colour: ctx.values[0] }), title: 'Order', components: [textInput('n', 'How many')] }) })
  const form = modal({ id: 'form', args: ['colour'], run: (ctx, { colour }) => ctx.reply(ctx.fields.n + ' ' + colour) })
  export const setup = (bot) => bot.addCog({
    name: 'sample', description: 'A sample', components: [menu, form],
    commands: [
      command({ name: 'now', description: 'The time', run: (ctx) => ctx.reply('${word} ' + new Date().toISOString()) }),
      command({ name: 'slip', description: 'A warning', run(ctx) {
        console.warn(JSON.stringify({ level: 'warn', event: 'warning', code: 'slip', name: 'slip', reason: 'Add await.' }))
        return ctx.reply('ok') } }),
      command({ name: 'order', description: 'A menu', run: (ctx) => ctx.reply({
        components: [row(select(menu.customId(), [{ label: 'Red, dark', value: 'red' }]))] }) }),
    ],
    listeners: [on(OnMessage, (ctx, { message }) => ctx.discord.send(message.channel_id, 'heard ' + message.content))],
  })`
const folder = tempFolder({ 'sample.ts': cog('first') })
let bot
beforeAll(async () => {
  bot = await startBot({
    cogs: [join(folder.root, 'sample.ts')],
    now: '2031-03-01T09:00Z',
    strict: true,
    settings: { GATEWAY_INTENTS: 'GUILDS,GUILD_MESSAGES,MESSAGE_CONTENT' },
  })
})
afterAll(async () => {
  await bot?.close()
  folder.remove()
})

test('settle waits for chat to cross the Gateway and be handled', async () => {
  bot.say('hello')
  await bot.settle()
  expect(bot.posts().map(({ content }) => content)).toEqual(['heard hello'])
})

test('the clock starts where it is told, and only moves forward', async () => {
  expect((await bot.command('/now')).text).toContain('2031-03-01T09:0')
  await bot.advanceTo('2031-04-01T12:00Z')
  await bot.advanceTo('2031-01-01T00:00Z')
  expect((await bot.command('/now')).text).toContain('2031-04-01T12:0')
  await expect(bot.advanceTo('soon')).rejects.toThrow('Give a date')
})

test("at the dev server's prompt, a menu is chosen by label and a modal is filled in field by field", async () => {
  const session = new Session(bot, { print() {}, crash: () => bot.crash(), quit() {} })
  expect(session.complete('/or')).toEqual([['/order '], '/or'])
  await session.handle('/order')
  await bot.settle()
  await session.handle('.choose red, dark')
  expect(session.prompt).toBe('How many: ')
  await session.handle('3')
  await bot.settle()
  expect(bot.messages().at(-1).content).toBe('3 red')
  expect(session.prompt).toBe('Mia in #general> ')
})

test('restart deploys changed code and keeps the clock', async () => {
  folder.write({ 'sample.ts': cog('second') })
  await bot.restart()
  expect((await bot.command('/now')).text).toContain('second 2031-04-01')
})

test('a strict bot fails on closing, with its warnings', async () => {
  expect(bot.warnings).toEqual([])
  await bot.command('/slip')
  await bot.waitForLog({ event: 'warning' })
  expect(bot.warnings).toMatchObject([{ code: 'slip' }])
  await expect(bot.close()).rejects.toThrow('slip: Add await.')
})

test('a cog that is not there is named', async () => {
  await expect(startBot({ extraCogs: ['nowhere.ts'] })).rejects.toThrow(
    /no cog file or folder at .*nowhere\.ts/,
  )
})
