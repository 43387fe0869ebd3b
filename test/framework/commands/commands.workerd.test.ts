import { env } from 'cloudflare:workers'
import {
  button,
  command,
  component,
  group,
  messageCommand,
  modal,
  option,
  row,
  select,
  service,
  setting,
  textInput,
  userCommand,
} from 'cogwork'
import { beforeAll, describe, expect, test } from 'vitest'
import { ids, rig } from './rig.ts'

const show = (ctx, values) => ctx.reply(JSON.stringify(values))
const simple = (name, run, more = {}) => command({ name, description: name, run, ...more })
const note = setting('test.note')
const greeting = service('greeting')

const count = component({
  id: 'count',
  args: ['at'],
  run: (ctx, { at }) =>
    ctx.update({
      content: `Count ${Number(at) + 1}`,
      components: [row(button(count.customId({ at: Number(at) + 1 }), 'More'))],
    }),
})
const pick = component({ id: 'pick', run: (ctx) => show(ctx, ctx.values) })
const silent = component({ id: 'silent', run() {} })
const ask = component({
  id: 'ask',
  run: (ctx) =>
    ctx.modal({
      custom_id: form.customId({ topic: 'a:b' }),
      title: 'Form',
      components: [textInput('name', 'Name')],
    }),
})
const form = modal({
  id: 'form',
  args: ['topic'],
  run: (ctx, { topic }) => ctx.update(`${topic} ${ctx.fields.name}`),
})
const panel = {
  content: 'Count 0',
  components: [
    row(
      button(count.customId({ at: 0 }), 'More'),
      button(silent.customId(), 'Silent'),
      button(ask.customId(), 'Ask'),
      button('gone:1', 'Gone'),
      button('form:x', 'Wrong kind'),
    ),
    row(select(pick.customId(), ['red', 'blue'], { placeholder: 'Colour', max: 2 })),
  ],
}

const commands = [
  simple('foo', (ctx) => ctx.send("you have foo'd!"), { aliases: ['bar'], ephemeral: true }),
  simple('values', show, {
    options: {
      text: option.string('Text', { maxLength: 3 }),
      sides: option.integer('Sides', { min: 2, default: 6 }),
      colour: option.string('Colour', { choices: ['red'], optional: true }),
      loud: option.boolean('Loud', { optional: true }),
    },
  }),
  simple(
    'things',
    (ctx, { who, where, role, either }) =>
      show(ctx, [who.username, who.member.roles, where.name, role.name, either.role?.name]),
    {
      options: {
        who: option.user('Who'),
        where: option.channel('Where', { kinds: ['text'] }),
        role: option.role('Role'),
        either: option.mentionable('Either'),
      },
    },
  ),
  group({
    name: 'tree',
    description: 'Tree',
    ephemeral: true,
    commands: [
      simple('leaf', (ctx) => ctx.reply('leaf'), { aliases: ['frond'] }),
      group({
        name: 'branch',
        description: 'Branch',
        commands: [simple('twig', show, { ephemeral: false, options: { n: option.number('N') } })],
      }),
    ],
  }),
  simple('find', show, {
    options: {
      kind: option.string('Kind', { optional: true }),
      text: option.string('Text', {
        optional: true,
        autocomplete(ctx, typed) {
          if (typed === 'throw') throw new Error('no suggestions today')
          if (typed === 'many')
            return [
              'x'.repeat(101),
              ...Array.from({ length: 30 }, (_, n) => ({ name: '🙂'.repeat(80), value: `v${n}` })),
            ]
          return [`${ctx.options.kind} ${typed}`]
        },
      }),
    },
  }),
  userCommand({ name: 'Who', run: (ctx, user) => ctx.reply(user.username) }),
  messageCommand({
    name: 'Who',
    aliases: ['Quote'],
    run: (ctx, message) => ctx.reply(`> ${message.content}`),
  }),
  simple('panel', (ctx, { hidden }) => ctx.reply({ ...panel, ephemeral: hidden }), {
    options: { hidden: option.boolean('Hidden', { default: false }) },
  }),
  simple('where', async (ctx) => show(ctx, [ctx.scope, ctx.botPresent, await ctx.level(), ctx.locale]), {
    installs: ['guild', 'user'],
  }),
  simple(
    'note',
    async (ctx, { text, mine }) => {
      const store = mine ? ctx.userSettings : ctx.settings
      if (text) await store.set(note, text)
      await ctx.reply(`note: ${await store.get(note)}`)
    },
    {
      options: {
        text: option.string('Text', { optional: true }),
        mine: option.boolean('Mine', { optional: true }),
      },
    },
  ),
  simple('greet', (ctx) => ctx.reply(ctx.use(greeting))),
  simple(
    'switch',
    async (ctx, { verb }) => {
      await ctx.cogs[verb]('greeter')
      await show(
        ctx,
        (await ctx.cogs.list()).map(({ name, status }) => `${name} ${status}`),
      )
    },
    { options: { verb: option.string('Verb', { choices: ['load', 'unload'] }) } },
  ),
]

let bot
let sim
beforeAll(async () => {
  bot = await rig([
    { name: 'main', commands, components: [count, pick, silent, ask, form] },
    {
      name: 'greeter',
      provides: [greeting.provide('Hello')],
      commands: [simple('hello', (ctx) => ctx.reply('Hi'))],
    },
    () => {
      throw new Error('broken on purpose')
    },
  ])
  sim = (await bot.register()).sim
})

const parsed = async (line, actor) => JSON.parse((await bot.run(line, actor)).text)

test('a command answers under its name and its alias, and ctx.send is public', async () => {
  for (const line of ['/foo', '/bar'])
    expect(await bot.run(line)).toMatchObject({ text: "you have foo'd!", ephemeral: false })
  expect(bot.logs.at(-1)).toMatchObject({
    event: 'command',
    outcome: 'ok',
    cog: 'main',
    name: 'foo',
    scope: `guild:${ids.guild}`,
  })
})

describe('options', () => {
  test('arrive as values, with defaults for those left out', async () => {
    expect(await parsed('/values text:🙂🙂🙂 loud:false')).toEqual({ text: '🙂🙂🙂', sides: 6, loud: false })
  })

  test('that name things arrive as those things', async () => {
    const options = { who: ids.moderator, where: ids.random, role: ids.adminRole, either: ids.botRole }
    expect(await parsed('/things', { options })).toEqual([
      'moderator',
      [ids.moderatorRole],
      'random',
      'Admins',
      'Bots',
    ])
  })

  test.each([
    [[], '`text` is missing.'],
    [[{ name: 'text', type: 3, value: 'four' }], '`text` must be at most 3 characters long.'],
    [[{ name: 'text', type: 3, value: 5 }], '`text` must be text.'],
    [
      [
        { name: 'text', type: 3, value: 'a' },
        { name: 'sides', type: 4, value: 1 },
      ],
      '`sides` must be at least 2.',
    ],
    [
      [
        { name: 'text', type: 3, value: 'a' },
        { name: 'sides', type: 4, value: 2.5 },
      ],
      '`sides` must be a whole number.',
    ],
    [
      [
        { name: 'text', type: 3, value: 'a' },
        { name: 'colour', type: 3, value: 'green' },
      ],
      '`colour` must be one of its choices.',
    ],
    [
      [
        { name: 'text', type: 3, value: 'a' },
        { name: 'constructor', type: 3, value: 'a' },
      ],
      'has changed',
    ],
  ])('from an older registration are refused: %j', async (options, reason) => {
    const interaction = sim.prepare('/values text:a')
    interaction.payload.data.options = options
    expect(await sim.send(interaction)).toMatchObject({
      text: expect.stringContaining(reason),
      ephemeral: true,
    })
  })
})

test('subcommands are found at both depths, and the nearest `ephemeral` decides', async () => {
  expect(await bot.run('/tree frond')).toMatchObject({ text: 'leaf', ephemeral: true })
  expect(await bot.run('/tree branch twig n:1.5')).toMatchObject({ text: '{"n":1.5}', ephemeral: false })
})

describe('autocomplete', () => {
  test('sees what is typed and the other options', async () => {
    expect(await sim.autocomplete('/find kind:tea text:gr')).toEqual([{ name: 'tea gr', value: 'tea gr' }])
  })

  test("is cut to Discord's limits", async () => {
    const choices = await sim.autocomplete('/find text:many')
    expect(choices.map(({ value }) => value)).toEqual(Array.from({ length: 25 }, (_, n) => `v${n}`))
    expect(choices[0].name).toBe(`${'🙂'.repeat(49)}…`)
  })

  test('that throws suggests nothing, and is logged', async () => {
    expect(await sim.autocomplete('/find text:throw')).toEqual([])
    await bot.settle()
    expect(bot.logs.at(-1)).toMatchObject({
      kind: 'autocomplete',
      error: { message: 'no suggestions today' },
    })
  })
})

test('menu commands receive their target', async () => {
  expect((await sim.contextMenu('Who', 'admin')).text).toBe('admin')
  expect((await sim.contextMenu('Quote', sim.say('hi'))).text).toBe('> hi')
})

describe('components', () => {
  test('a button carries its values and updates its message', async () => {
    const reply = await bot.run('/panel')
    await sim.click(await sim.click(reply, 'More'), 'More')
    expect(reply.message.content).toBe('Count 2')
  })

  test("a select's reply is as private as its message", async () => {
    for (const hidden of [true, false]) {
      const chosen = await sim.select(await bot.run(`/panel hidden:${hidden}`), 'Colour', ['red', 'blue'])
      expect(chosen).toMatchObject({ text: '["red","blue"]', ephemeral: hidden })
    }
  })

  test('a modal carries its values and fields', async () => {
    const reply = await bot.run('/panel')
    await sim.submit(await sim.click(reply, 'Ask'), { Name: 'Mia' })
    expect(reply.message.content).toBe('a:b Mia')
  })

  test('one whose handler says nothing is still acknowledged', async () => {
    expect((await sim.click(await bot.run('/panel'), 'Silent')).responseType).toBe(6)
  })

  test.each(['Gone', 'Wrong kind'])('%s has no handler, and says so', async (label) => {
    expect(await sim.click(await bot.run('/panel'), label)).toMatchObject({
      text: expect.stringContaining('no longer works'),
      ephemeral: true,
    })
  })
})

describe('scope', () => {
  test.each([
    ['general', [`guild:${ids.guild}`, true, 'HIGHEST', 'de']],
    ['dm', [`user:${ids.admin}`, true, 'MEDIUM', 'de']],
    ['away', [`user:${ids.admin}`, false, 'MEDIUM', 'de']],
  ])("of a server's admin in %s", async (channel, expected) => {
    sim.world.install('admin')
    expect(await parsed('/where', { user: 'admin', channel, locale: 'de' })).toEqual(expected)
  })

  test("settings stay in their server, and a person's own follow them", async () => {
    await bot.run('/note text:ours')
    await bot.run('/note text:mine mine:true')
    const read = async (line, actor) => (await bot.run(line, actor)).text
    expect(await read('/note', { user: 'member2' })).toBe('note: ours')
    expect(await read('/note', { channel: 'lobby' })).toBe('note: undefined')
    expect(await read('/note mine:true', { channel: 'lobby' })).toBe('note: mine')
    expect(await read('/note mine:true', { user: 'member2' })).toBe('note: undefined')
  })
})

test('an unloaded cog answers that it is off and loses its service, in that server only', async () => {
  expect((await bot.run('/switch verb:unload')).text).toContain('Manage Server')
  expect(await parsed('/switch verb:unload', { user: 'admin' })).toEqual([
    '2 failed',
    'greeter unloaded',
    'main loaded',
  ])
  expect(await bot.run('/hello')).toMatchObject({
    text: 'The greeter cog is switched off in this server.',
    ephemeral: true,
  })
  expect((await bot.run('/greet')).text).toContain('greeting service')
  expect((await bot.run('/hello', { channel: 'lobby' })).text).toBe('Hi')

  await bot.run('/switch verb:load', { user: 'admin' })
  expect((await bot.run('/greet')).text).toBe('Hello')
  const { results } = await env.DB.prepare(
    "SELECT allowed FROM audit_log WHERE operation = 'cog.unload' ORDER BY allowed",
  ).all()
  expect(results).toEqual([{ allowed: 0 }, { allowed: 1 }])
})
