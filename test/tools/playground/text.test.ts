import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { countdown } from '../../../src/tools/pages/parts/clock.ts'
import { chatView } from '../../../src/tools/playground/chat-view.ts'
import { parseMarkdown } from '../../../src/tools/playground/page/chat/markdown.ts'
import { draftOf, submission, suggest } from '../../../src/tools/playground/page/composer/draft.ts'
import { COMMANDS, setUp } from '../simulator/helpers.ts'

const outline = (nodes) =>
  nodes
    .map((node) =>
      typeof node === 'string'
        ? node
        : `${node.kind}(${node.children ? outline(node.children) : (node.text ?? node.id ?? node.at)})`,
    )
    .join('')

describe('markdown', () => {
  it.each([
    ['**a *b* c** __d__ ~~e~~ ||f||', 'strong(a em(b) c) u(d) s(e) spoiler(f)'],
    ['***a***', 'strong(em(a))'],
    ['snake_case_name and 2 * 3 * 4', 'snake_case_name and 2 * 3 * 4'],
    ['`**a**` ```js\nb\n```', 'code(**a**) pre(b)'],
    ['# a\n-# b\n- c\n> d\n> e\nf # g', 'h1(a)small(b)item(c)blockquote(d\ne)f # g'],
    ['<@1> <@&2> <#3> </a b:4> <t:5:R>', 'user(1) role(2) channel(3) command(/a b) time(5000)'],
    ['<t:9999999999999>', '<t:9999999999999>'],
    ['[a](https://b.invalid) https://c.invalid/d_e_f.', 'link(a) link(https://c.invalid/d_e_f).'],
    ['[a](javascript:b)', '[a](javascript:b)'],
  ])('reads %j', (text, expected) => expect(outline(parseMarkdown(text))).toBe(expected))

  it('gives back any escaped text as it was', async () => {
    const texts = fc.string({
      unit: fc.constantFrom(...'*_~|`\\<>@#-[]():t1a \n😀'),
      minLength: 1,
      maxLength: 60,
    })
    await fc.assert(
      fc.property(texts, (text) => {
        expect(parseMarkdown(text.replace(/[^\p{L}\p{N}\s]/gu, '\\$&'))).toEqual([text])
      }),
      { seed: 1 },
    )
  })
})

describe('the message box', () => {
  const { sim } = setUp()
  sim.register(COMMANDS)
  const view = chatView(sim, { user: '', channel: '' })

  it.each([
    ['/', ['/ping', '/remind add', '/remind admin wipe']],
    ['/WIPE', ['/remind admin wipe']],
    ['/remind add dm:', ['True', 'False']],
    ['/remind add tone:lo', ['Loud']],
    ['/remind add who:mod', ['@Moderators']],
    ['see #ra', ['#random']],
    ['see #sta', []],
    ['mail@n', []],
  ])('suggests for %j', (text, labels) =>
    expect(suggest(draftOf(text), view).items.map(({ label }) => label)).toEqual(labels),
  )

  it('drops an optional option that was left empty', () => {
    expect(submission(draftOf('/remind add when:1h count: text:tea dm:'), view)).toEqual({
      type: 'command',
      line: '/remind add when:1h  text:tea ',
      options: { when: '1h', text: 'tea' },
    })
  })
})

it('counts down without showing zero early', () => {
  expect([0, 1, 59_001, 3_723_000, 100 * 3_600_000].map(countdown)).toEqual([
    'due',
    '0:01',
    '1:00',
    '1:02:03',
    '4d 4h',
  ])
})
