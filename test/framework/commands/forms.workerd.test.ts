import {
  ActionRowBuilder,
  ButtonBuilder,
  CheckboxBuilder,
  ContainerBuilder,
  EmbedBuilder,
  FileUploadBuilder,
  LabelBuilder,
  ModalBuilder,
  TextDisplayBuilder,
} from '@discordjs/builders'
import { button, command, component, modal, row, textInput } from 'cogwork'
import { beforeAll, describe, expect, test } from 'vitest'
import { ids, rig } from './rig.ts'

// Each test sets what the handlers do.
let act
const run = (ctx) => act(ctx)
const personal = (name) => command({ name, description: name, installs: ['user'], run })
const cogs = [
  {
    name: 'mixed',
    commands: [command({ name: 'go', description: 'Go', run }), personal('mine')],
    components: [component({ id: 'press', run }), modal({ id: 'form', run })],
  },
  {
    name: 'personal',
    commands: [personal('own')],
    components: [component({ id: 'own-press', run }), modal({ id: 'own-form', run })],
  },
]
const withButton = (id) => ({ content: 'Press', components: [row(button(id, 'Press'))] })
const labelled = (label, component) => ({ type: 18, label, component: { custom_id: label, ...component } })

let bot
let sim
beforeAll(async () => {
  bot = await (await rig(cogs)).register()
  sim = bot.sim
})

/** Runs a handler to its end. Gives the interaction, with what the handler returned as `result`. */
async function use(start, handler) {
  let outcome
  act = (ctx) => {
    outcome = (async () => handler(ctx))()
    return outcome
  }
  const interaction = await (typeof start === 'string' ? sim.command(start) : start())
  await bot.settle()
  return Object.assign(interaction, { result: await outcome })
}
const shown = (interaction) =>
  [interaction.message, ...interaction.followUps].filter((one) => one && !one.deleted)

describe('builders', () => {
  const press = new ButtonBuilder().setStyle(1).setLabel('Press').setCustomId('press')

  test('make a message, alone or inside plain objects', async () => {
    const { message } = await use('/go', (ctx) =>
      ctx.reply({
        embeds: [new EmbedBuilder().setTitle('Built')],
        components: [
          new ActionRowBuilder().addComponents(press),
          { type: 1, components: [new ButtonBuilder(button('b', 'B'))] },
        ],
      }),
    )
    expect(message.embeds).toMatchObject([{ title: 'Built' }])
    expect(message.components).toMatchObject([
      { components: [{ label: 'Press' }] },
      { components: [{ label: 'B' }] },
    ])
  })

  test.each([false, true])('make Components V2, with no flag given (deferred: %s)', async (deferred) => {
    const box = new ContainerBuilder().addTextDisplayComponents(new TextDisplayBuilder().setContent('Boxed'))
    const reply = await use('/go', async (ctx) => {
      if (deferred) await ctx.defer()
      await ctx.reply({ components: [box] })
    })
    expect([reply.text, reply.message.flags]).toEqual(['Boxed', 1 << 15])
  })

  test('are held to Discord’s limits, and an unfinished one is named', async () => {
    const reply = (message) => use('/go', (ctx) => ctx.reply(message))
    const long = new EmbedBuilder().setDescription('x'.repeat(4000))
    await expect(reply({ embeds: [long, long] })).rejects.toThrow('8000 characters together')
    await expect(
      reply({ components: [new ActionRowBuilder().addComponents(new ButtonBuilder())] }),
    ).rejects.toThrow('components[0] was refused by its builder')
  })
})

describe('a form', () => {
  const read = ({ fields, selections, checkboxes, files }) => ({ fields, selections, checkboxes, files })
  const options = ['a', 'b', 'c'].map((value) => ({ label: value, value }))

  test('gives its checkboxes and files', async () => {
    const box = (id) =>
      new LabelBuilder().setLabel(id).setCheckboxComponent(new CheckboxBuilder().setCustomId(id))
    const upload = new LabelBuilder()
      .setLabel('Proof')
      .setFileUploadComponent(new FileUploadBuilder().setCustomId('proof'))
    const form = new ModalBuilder()
      .setCustomId('form')
      .setTitle('T')
      .addLabelComponents(box('yes'), box('no'), upload)
    const opener = await use('/go', (ctx) => ctx.modal(form))
    const { result } = await use(
      () => sim.submit(opener, { yes: true, proof: { name: 'a.txt', content: 'abc' } }),
      read,
    )
    expect(result.checkboxes).toEqual({ yes: true, no: false })
    expect(result.fields).toEqual({ yes: 'true' })
    expect(result.files).toMatchObject({ proof: [{ filename: 'a.txt', size: 3 }] })
  })

  test('gives its text, radio groups, groups of checkboxes and selects', async () => {
    const components = [
      textInput('text', 'Text'),
      labelled('radio', { type: 21, options }),
      labelled('skipped', { type: 21, options, required: false }),
      labelled('boxes', { type: 22, options }),
      labelled('who', { type: 5 }),
    ]
    const opener = await use('/go', (ctx) => ctx.modal({ custom_id: 'form', title: 'T', components }))
    const entries = { text: 'Hi', radio: 'b', boxes: ['a', 'c'], who: 'member2' }
    const { result } = await use(() => sim.submit(opener, entries), read)
    expect(result.fields).toEqual({ text: 'Hi', radio: 'b' })
    expect(result.selections).toEqual({ boxes: ['a', 'c'], who: [ids.member2] })
  })
})

describe('a reply', () => {
  const pressed = async () => {
    const { message } = await use('/go', (ctx) => ctx.reply(withButton('press')))
    return () => sim.click(message, 'Press')
  }

  test.each([
    ['a command', async () => '/go', undefined],
    ['a deferred command', async () => '/go', { ephemeral: true }],
    ['a command deferred in public', async () => '/go', { ephemeral: false }],
    ['a button', pressed, undefined],
    ['a deferred button', pressed, {}],
  ])('to %s can be fetched and edited in place', async (_name, prepare, deferral) => {
    const interaction = await use(await prepare(), async (ctx) => {
      if (deferral) await ctx.defer(deferral)
      await ctx.reply({ content: 'One', ephemeral: true })
      await ctx.reply('Other')
      await ctx.editReply('Two')
      return ctx.fetchReply()
    })
    const replies = shown(interaction).filter(({ content }) => content !== 'Press')
    expect(replies).toMatchObject([
      { id: interaction.result.id, content: 'Two', visibleTo: ids.member },
      { content: 'Other' },
    ])
    expect(interaction.result.content).toBe('Two')
  })

  test('can be edited once its handler has ended', async () => {
    const open = await use('/go', async (ctx) => {
      await ctx.reply('Open')
      return { discord: ctx.discord, ...(await ctx.fetchReply()) }
    })
    const { discord, channel_id, id } = open.result
    await discord.edit(channel_id, id, 'Closed')
    const secret = await use('/go', (ctx) => ctx.reply({ content: 'Open', ephemeral: true }))
    await discord.api.interactions.editReply(ids.bot, secret.token, { content: 'Closed' })
    expect([open.text, secret.text]).toEqual(['Closed', 'Closed'])
  })

  test('stays silent after a deferral', async () => {
    const reply = await use('/go', async (ctx) => {
      await ctx.defer()
      await ctx.reply({ content: 'Hush', flags: 1 << 12 })
    })
    expect(shown(reply)).toMatchObject([{ content: 'Hush', flags: 1 << 12 }])
  })
})

describe('a command that only a person installs, used where the bot is too', () => {
  const HOME = `user:${ids.member}`
  const answering = (message) => async (ctx) => {
    await ctx.reply(message)
    return ctx.scope
  }
  beforeAll(() => void sim.world.install('member'))

  test('shares its scope with its buttons, and a server’s command keeps the server’s', async () => {
    for (const [line, scope] of [
      ['/mine', HOME],
      ['/go', `guild:${ids.guild}`],
    ]) {
      const first = await use(line, answering(withButton('press')))
      const second = await use(() => sim.click(first, 'Press'), answering('Done'))
      expect([first.result, second.result]).toEqual([scope, scope])
    }
  })

  test('shares it with its form, and with whatever follows', async () => {
    const form = { custom_id: 'own-form', title: 'T', components: [textInput('a', 'A')] }
    const opener = await use('/own', (ctx) => ctx.modal(form))
    const first = await use(() => sim.submit(opener, { a: 'a' }), answering(withButton('own-press')))
    const second = await use(() => sim.click(first, 'Press'), answering(withButton('own-press')))
    const third = await use(() => sim.click(second, 'Press'), answering('Done'))
    expect([first.result, second.result, third.result]).toEqual([HOME, HOME, HOME])
  })
})
