import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { OPTION_TYPES as T } from '../../../../src/framework/commands/api/options.ts'
import { readCall } from '../../../../src/framework/commands/prefix/arguments.ts'
import { afterPrefix } from '../../../../src/framework/commands/prefix/words.ts'
import { UserError } from '../../../../src/framework/core/errors.ts'

const need = (name, type, rest) => ({ name, type, required: true, ...rest })
const sub = (name, ...options) => ({ name, type: T.subcommand, options })
const command = {
  name: 'do',
  options: [
    sub(
      'add',
      need('when', T.string),
      need('text', T.string),
      { name: 'channel', type: T.channel },
      { name: 'dm', type: T.boolean },
    ),
    sub(
      'feed',
      need('url', T.string, { max_length: 20 }),
      { name: 'channel', type: T.channel },
      { name: 'every', type: T.string },
    ),
    sub('roll', need('sides', T.integer, { min_value: 2, max_value: 100 }), {
      name: 'bonus',
      type: T.number,
    }),
    sub('file', need('upload', T.attachment)),
    {
      name: 'role',
      type: T.group,
      options: [
        sub(
          'give',
          need('level', T.string, { choices: [{ name: 'Very high', value: 'HIGH' }] }),
          { name: 'who', type: T.user },
          { name: 'role', type: T.role },
        ),
      ],
    },
  ],
}
const read = (text, files) =>
  Object.fromEntries(
    readCall(command, '!do', text, files).args.map(({ option, value }) => [option.name, value]),
  )

test.each([
  ['!ping', '!', 'ping'],
  ['  ! ping ', '!', 'ping'],
  ['CW ping', 'cw', 'ping'],
  ['<@1> ping', '!', 'ping'],
  ['cwping', 'cw', undefined],
  ['<@2> ping', '!', undefined],
  ['say !ping', '!', undefined],
])('%j with the prefix %j is %j', (content, prefix, rest) => {
  expect(afterPrefix(content, prefix, '1')).toBe(rest)
})

describe('arguments', () => {
  test.each([
    ['add 10m drink  some\ntea', { when: '10m', text: 'drink  some\ntea' }],
    ['ADD "in 10 minutes" it\'s tea', { when: 'in 10 minutes', text: "it's tea" }],
    ['add “next friday” ‘Sam’s day’', { when: 'next friday', text: 'Sam’s day' }],
    [
      'add Text: see https://a.example at 17:30 when:in 1 hour',
      { when: 'in 1 hour', text: 'see https://a.example at 17:30' },
    ],
    ['add 9am meet in <#5>', { when: '9am', text: 'meet in <#5>' }],
    ['add 9am meet dm:YES channel:<#5>', { when: '9am', text: 'meet', channel: '5', dm: true }],
    [
      'add 9am "say \\"dm:no\\" now" <#5> off',
      { when: '9am', text: 'say "dm:no" now', channel: '5', dm: false },
    ],
    ["add 9am '90s night", { when: '9am', text: "'90s night" }],
    ['feed <https://a.example> <#5> 2 hours', { url: 'https://a.example', channel: '5', every: '2 hours' }],
    ['roll 20 -1.5', { sides: 20, bonus: -1.5 }],
    ['roll bonus:0 6', { sides: 6, bonus: 0 }],
    ['role give high <@!7> 8', { level: 'HIGH', who: '7', role: '8' }],
    ['role give level:very HIGH', { level: 'HIGH' }],
  ])('%j', (text, expected) => {
    expect(read(text)).toEqual(expected)
  })

  test("a file option takes the message's attachment", () => {
    expect(read('file', ['9'])).toEqual({ upload: '9' })
  })

  test.each([
    ['', 'Name a subcommand.\nUsage: `!do add|feed|roll|file|role`'],
    ['role take', 'There is no subcommand "take"'],
    ['add 10m', '`text` is missing.\nUsage: `!do add <when> <text> [channel:…] [dm:…]`'],
    ['add "in an hour tea', 'never closed'],
    ['add when: text:tea', '`when` has no value'],
    ['add when:1h when:2h text:tea', 'given twice'],
    ['add 1h tea dm:maybe', 'yes or no'],
    ['roll 1', 'at least 2'],
    ['roll 101', 'at most 100'],
    ['roll 0x10', 'a whole number'],
    ['roll 6 1 more', '"more" is one value too many'],
    ['role give low', 'one of Very high'],
    ['role give high <@&7>', 'an @member'],
    [`feed ${'x'.repeat(21)}`, 'at most 20 characters'],
    ['file', 'Attach a file'],
  ])('%j is refused with its cause', (text, cause) => {
    expect(() => read(text)).toThrow(cause)
  })

  test('any text survives being quoted, by position or by name', () => {
    const values = fc
      .string({ unit: fc.constantFrom(...'a "\'”\\:\n', 'dm:', '😀') })
      .filter((text) => text.trim() !== '')
    const quoted = (text) => `"${text.replace(/["”\\]/g, '\\$&')}"`
    const property = fc.property(values, values, (when, text) => {
      expect(read(`add ${quoted(when)} ${quoted(text)}`)).toEqual({ when, text })
      expect(read(`add text:${quoted(text)} when: ${quoted(when)}`)).toEqual({ when, text })
    })
    return fc.assert(property, { seed: 5, numRuns: 500 })
  })

  test('any input is read in full or refused in a message that Discord takes', () => {
    const pieces = fc.constantFrom(
      ' ',
      ' ',
      '"',
      "'",
      '\\',
      'when:',
      'text:',
      'dm:',
      '<#5>',
      '7',
      '*'.repeat(400),
    )
    const property = fc.property(fc.string({ unit: pieces }), (text) => {
      let args
      try {
        args = read(`add ${text}`)
      } catch (error) {
        return error instanceof UserError && error.message.length < 2000
      }
      return Boolean(args.when && args.text)
    })
    return fc.assert(property, { seed: 5, numRuns: 1000 })
  })
})
