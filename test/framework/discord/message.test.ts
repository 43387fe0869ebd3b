import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  button,
  escapeMarkdown,
  hasPermission,
  linkButton,
  missingToPost,
  Permission,
  row,
  select,
  textInput,
  timestamp,
  truncate,
} from '../../../src/framework/discord/index.ts'
import { checkModal, prepareMessage } from '../../../src/framework/discord/message.ts'
import { Field } from '../../../src/tools/simulator/rules/form.ts'
import { readMessage } from '../../../src/tools/simulator/rules/message-form.ts'

const x = (length) => 'x'.repeat(length)
const many = (count, make) => Array.from({ length: count }, (_, index) => make(String(index + 1)))
const embed = (fields) => ({ embeds: [fields] })
const inRow = (...components) => ({ components: [row(...components)] })

describe('the limits of a message', () => {
  test.each([
    ['content', 2000, (n) => ({ content: x(n) })],
    ['content', 2000, (n) => ({ content: '😀'.repeat(n) })],
    ['embeds', 10, (n) => ({ embeds: many(n, (title) => ({ title })) })],
    ['embeds', 6000, (n) => ({ embeds: [{ description: x(4000) }, { description: x(n - 4000) }] })],
    ['embeds[0].title', 256, (n) => embed({ title: x(n) })],
    ['embeds[0].description', 4096, (n) => embed({ description: x(n) })],
    ['embeds[0].footer.text', 2048, (n) => embed({ footer: { text: x(n) } })],
    ['embeds[0].author.name', 256, (n) => embed({ author: { name: x(n) } })],
    ['embeds[0].fields', 25, (n) => embed({ fields: many(n, (name) => ({ name, value: name })) })],
    ['embeds[0].fields[0].name', 256, (n) => embed({ fields: [{ name: x(n), value: 'v' }] })],
    ['embeds[0].fields[0].value', 1024, (n) => embed({ fields: [{ name: 'n', value: x(n) }] })],
    ['components', 5, (n) => ({ components: many(n, (id) => row(button(id, id))) })],
    ['components[0].components', 5, (n) => inRow(...many(n, (id) => button(id, id)))],
    ['components[0].components', 1, (n) => inRow(...many(n, (id) => select(id, ['a'])))],
    ['custom_id', 100, (n) => inRow(button(x(n), 'b'))],
    ['label', 80, (n) => inRow(button('b', x(n)))],
    ['url', 512, (n) => inRow(linkButton('https://example.com/'.padEnd(n, 'x'), 'b'))],
    ['options', 25, (n) => inRow(select('s', many(n, String)))],
    ['options[0].label', 100, (n) => inRow(select('s', [x(n)]))],
    ['placeholder', 150, (n) => inRow(select('s', ['a'], { placeholder: x(n) }))],
    [
      'components',
      40,
      (n) => ({ flags: 1 << 15, components: many(n, (content) => ({ type: 10, content })) }),
    ],
    ['allowed_mentions.users', 100, (n) => ({ content: 'x', allowed_mentions: { users: many(n, String) } })],
  ])('allow %s up to %i, as the simulator does, and name it past that', (field, limit, make) => {
    const discord = (body) => readMessage(new Field(JSON.parse(JSON.stringify(body))), [])
    expect(() => discord(prepareMessage(make(limit)))).not.toThrow()
    expect(() => discord(make(limit + 1))).toThrow()
    expect(() => prepareMessage(make(limit + 1))).toThrow(`${field} ha`)
  })

  test.each([
    ['', 'is empty'],
    [{ embeds: [] }, 'is empty'],
    [null, 'must be a string or an object'],
    [{ content: 7 }, 'content must be a string'],
    [{ embeds: {} }, 'embeds must be an array'],
    [{ embeds: [null] }, 'embeds[0] is missing'],
    [{ components: [row(undefined)] }, 'components[0].components[0] is missing'],
    [inRow(button('a', 'A'), button('a', 'B')), 'is used twice'],
    [inRow(), 'must not be empty'],
    [{ components: [button('a', 'A')] }, 'must be inside a row'],
    [{ content: 'x', components: [{ type: 10, content: 'y' }] }, 'rules out content'],
    [{ files: [{ name: 'a', content: [1] }] }, 'files[0] needs a name, and content'],
    [{ content: 'x', flags: 1 << 15 }, 'rules out content'],
    [{ content: 'x', allowed_mentions: { parse: ['users'], users: ['1'] } }, 'when parse names users'],
  ])('refuse %j', (message, reason) => {
    expect(() => prepareMessage(message)).toThrow(reason)
  })

  test('let an edit clear a message', () => {
    expect(prepareMessage({ components: [] }, { edit: true })).toEqual({
      components: [],
      allowed_mentions: { parse: [] },
    })
  })

  test('cover modals', () => {
    const modal =
      (title, ...components) =>
      () =>
        checkModal({ custom_id: 'm', title, components })
    expect(modal(x(45), textInput('a', x(45), { value: x(4000) }))).not.toThrow()
    expect(modal(x(46), textInput('a', 'A'))).toThrow('title has 46')
    expect(modal('T', textInput('a', x(46)))).toThrow('label has 46')
    expect(modal('T', textInput('a', 'A', { value: x(4001) }))).toThrow('value has 4001')
    const labelled = (component) => ({ type: 18, label: 'A', component: { custom_id: 'a', ...component } })
    expect(modal('T', labelled({ type: 5, disabled: true }))).toThrow('disabled is not allowed')
    expect(modal('T', labelled({ type: 5, min_values: 0 }))).toThrow('only with required: false')
    expect(modal('T', labelled({ type: 5, min_values: 0, required: false }))).not.toThrow()
    expect(modal('T', labelled({ type: 21, options: [{ label: 'a', value: 'a' }] }))).toThrow('at least 2')
    expect(modal('T', { type: 23, custom_id: 'a' })).toThrow('must be inside a label')
    expect(modal('T', ...many(6, (id) => textInput(id, id)))).toThrow('components has 6')
  })
})

describe('formatting', () => {
  test('truncate fits, keeps the start and splits no character', async () => {
    await fc.assert(
      fc.property(fc.string({ unit: 'binary', maxLength: 30 }), fc.nat(40), (text, max) => {
        const cut = truncate(text, max)
        expect(cut.length).toBeLessThanOrEqual(max)
        expect(cut.isWellFormed()).toBe(true)
        expect(text.length <= max ? cut === text : text.startsWith(cut.slice(0, -1))).toBe(true)
      }),
      { seed: 2 },
    )
  })

  test.each([
    ['**a** `b` ||c||', '\\*\\*a\\*\\* \\`b\\` \\|\\|c\\|\\|'],
    ['[a](https://example.com)', '\\[a\\](https://example.com)'],
    ['<@1> <t:1:R>', '\\<@1> \\<t:1:R>'],
    ['# a\n> b\n-# c\n1. d', '\\# a\n\\> b\n\\-# c\n1\\. d'],
  ])('escapeMarkdown shows %j as typed', (text, escaped) => {
    expect(escapeMarkdown(text)).toBe(escaped)
  })

  test('a timestamp is in whole seconds', () => {
    expect(timestamp(new Date(1999), 'R')).toBe('<t:1:R>')
  })
})

describe('permissions', () => {
  test('go past 32 bits, and Administrator holds all', () => {
    expect(hasPermission(String(1n << 50n), Permission.UseExternalApps)).toBe(true)
    expect(hasPermission('8', Permission.BanMembers, Permission.PinMessages)).toBe(true)
    for (const bits of [undefined, '', '-1', '0x8'])
      expect(hasPermission(bits, Permission.BanMembers)).toBe(false)
  })

  test('for posting are named as Discord names them', () => {
    expect(missingToPost(Permission.SendMessages)).toEqual(['View Channel'])
    expect(
      missingToPost(Permission.SendMessages | Permission.ViewChannel, { thread: true, embeds: true }),
    ).toEqual(['Send Messages in Threads', 'Embed Links'])
  })
})
