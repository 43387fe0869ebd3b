import * as fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { splitCustomId } from '../../../src/framework/commands/api/custom-id.ts'
import {
  command,
  component,
  group,
  messageCommand,
  userCommand,
} from '../../../src/framework/commands/api/definitions.ts'
import { describeCommand } from '../../../src/framework/commands/api/describe.ts'
import { option } from '../../../src/framework/commands/api/options.ts'
import { checkHandler, toApplicationCommands } from '../../../src/framework/commands/compile/compile.ts'
import { commandKeys } from '../../../src/framework/commands/compile/keys.ts'
import { Permission } from '../../../src/framework/discord/permissions.ts'
import { Simulator } from '../../../src/tools/simulator/simulator.ts'

const run = () => {}
const slash = (more = {}) => command({ name: 'one', description: 'One', run, ...more })
const holding = (commands, more = {}) => group({ name: 'all', description: 'All', commands, ...more })
const withOption = (value) => slash({ options: { value } })
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const wire = (definition) => JSON.parse(JSON.stringify(toApplicationCommands(definition)))

describe('registration', () => {
  test('each alias is a command of its own, and required options come first', () => {
    const [main, alias] = wire(
      slash({
        aliases: ['uno'],
        localizations: { de: { name: 'eins', description: 'Eins' } },
        defaultPermissions: Permission.ManageGuild,
        options: {
          sides: option.integer('Sides', { min: 2, default: 6 }),
          where: option.channel('Where', { kinds: ['text', 'thread'] }),
        },
      }),
    )
    expect(main).toEqual({
      type: 1,
      name: 'one',
      description: 'One',
      name_localizations: { de: 'eins' },
      description_localizations: { de: 'Eins' },
      default_member_permissions: '32',
      contexts: [0, 1],
      integration_types: [0],
      options: [
        { type: 7, name: 'where', description: 'Where', required: true, channel_types: [0, 10, 11, 12] },
        { type: 4, name: 'sides', description: 'Sides', required: false, min_value: 2 },
      ],
    })
    expect(alias).toEqual({ ...main, name: 'uno', name_localizations: undefined })
  })

  test('contexts follow the level and the installs unless they are given', () => {
    expect(wire(slash({ level: 'HIGH' }))[0].contexts).toEqual([0])
    expect(wire(slash({ installs: ['guild', 'user'] }))[0]).toMatchObject({
      contexts: [0, 1, 2],
      integration_types: [0, 1],
    })
    expect(wire(slash({ contexts: ['bot-dm'] }))[0].contexts).toEqual([1])
  })

  test('commands of different kinds may share a name', () => {
    const keys = [
      slash({ aliases: ['uno'] }),
      userCommand({ name: 'one', run }),
      messageCommand({ name: 'one', run }),
    ]
    expect(keys.flatMap(commandKeys)).toEqual(['one', 'uno', 'user:one', 'message:one'])
  })

  test('whatever compiles, the local Discord accepts', async () => {
    const name = fc.oneof(
      { arbitrary: fc.stringMatching(/^[a-cé_-]{1,6}$/), weight: 30 },
      fc.string({ unit: 'grapheme', maxLength: 34 }),
    )
    const text = fc.oneof(
      { arbitrary: fc.constant('Text'), weight: 30 },
      fc.string({ maxLength: 110, size: 'max' }),
    )
    const bound = fc.option(fc.integer({ min: -1, max: 7000 }), { nil: undefined, freq: 2 })
    const anOption = fc.oneof(
      fc
        .record({ d: text, minLength: bound, maxLength: bound, optional: fc.boolean() })
        .map(({ d, ...rest }) => option.string(d, rest)),
      fc.record({ d: text, min: bound, max: bound }).map(({ d, ...rest }) => option.integer(d, rest)),
      fc.array(text, { maxLength: 3 }).map((choices) => option.string('Text', { choices })),
    )
    const named = { name, description: text, aliases: fc.array(name, { maxLength: 1 }) }
    const leaf = fc.record({ ...named, options: fc.dictionary(name, anOption, { maxKeys: 3 }) }).map(slash)
    const above = (child) => fc.record({ ...named, commands: fc.array(child, { maxLength: 2 }) }).map(group)
    const sim = new Simulator()
    let accepted = 0
    await fc.assert(
      fc.property(fc.oneof(leaf, above(fc.oneof(leaf, above(leaf)))), (definition) => {
        let compiled
        try {
          compiled = toApplicationCommands(definition)
        } catch (error) {
          return void expect(error.code).toBe('invalid-command')
        }
        expect(new Simulator({ snapshot: structuredClone(sim.snapshot()) }).register(compiled)).toHaveLength(
          compiled.length,
        )
        accepted++
      }),
      { seed: 3, numRuns: 300 },
    )
    expect(accepted).toBeGreaterThan(50)
  })
})

test.each([
  ['a capital in a name', slash({ name: 'One' }), /\/One: .*lower-case/],
  ['a space in an alias', slash({ aliases: ['a b'] }), /"a b"/],
  ['an alias that repeats the name', slash({ aliases: ['one'] }), /"one" is used twice/],
  ['a long name', slash({ name: 'x'.repeat(33) }), /33 characters, and the limit is 32/],
  ['no description', slash({ description: ' ' }), /description is missing/],
  ['a long description', withOption(option.user('x'.repeat(101))), /option value: the description has 101/],
  ['no run', slash({ run: undefined }), /run function/],
  ['an unknown locale', slash({ localizations: { en: { name: 'x' } } }), /"en" is not one of/],
  ['a bad localized name', slash({ localizations: { de: { name: 'Eins' } } }), /\(de\)/],
  [
    'a localized name that a sibling has',
    holding([slash(), slash({ name: 'two', localizations: { de: { name: 'one' } } })]),
    /used twice/,
  ],
  [
    '26 options',
    slash({ options: Object.fromEntries(many(26, (n) => [`o${n}`, option.user('U')])) }),
    /26 options/,
  ],
  ['26 choices', withOption(option.integer('N', { choices: many(26, (n) => n) })), /26 choices/],
  [
    'choices with autocomplete',
    withOption(option.string('S', { choices: ['a'], autocomplete: () => [] })),
    /both/,
  ],
  ['a fraction for an integer', withOption(option.integer('N', { min: 0.5 })), /whole number/],
  ['min above max', withOption(option.number('N', { min: 2, max: 1 })), /min is above max/],
  ['a long maxLength', withOption(option.string('S', { maxLength: 6001 })), /6000/],
  ['an empty group', holding([]), /at least one/],
  ['three levels of group', holding([holding([holding([slash()])])]), /no deeper/],
  ['permissions on a subcommand', holding([slash({ defaultPermissions: 0n })]), /\/all one: .*top-level/],
  ['private DMs without a user install', slash({ contexts: ['private'] }), /installs/],
  ['an unknown level', slash({ level: 'ADMIN' }), /level must be/],
  ['a cooldown that is no duration', slash({ cooldown: { per: 'soon' } }), /cooldown/],
  [
    '8,000 characters in all',
    holding(
      many(25, (n) =>
        slash({
          name: `c${n}`,
          options: Object.fromEntries(many(4, (m) => [`o${m}`, option.user('x'.repeat(100))])),
        }),
      ),
    ),
    /limit is 8000/,
  ],
  ['a misspelt field', slash({ levle: 'HIGH' }), /\/one: "levle" is not one of its fields \(name, .*level/],
  ['a misspelt field of a menu command', userCommand({ name: 'One', run, check: [] }), /"check" is not one/],
  [
    "another library's option field",
    withOption(option.string('S', { required: false })),
    /"required" .*optional/,
  ],
  ["another kind's option field", withOption(option.string('S', { max: 5 })), /"max" .*maxLength/],
  ['one alias that is in no list', slash({ aliases: 'uno' }), /aliases must be a list/],
  ['options in a list', slash({ options: [option.user('U')] }), /options must be an object/],
  ['a check that was called', slash({ checks: [true] }), /each check must be a function/],
  ['a bare duration for a cooldown', slash({ cooldown: '10s' }), /cooldown must be an object/],
  [
    'an unknown sharer of a cooldown',
    slash({ cooldown: { per: '1h', by: 'guild' } }),
    /user, channel, scope/,
  ],
  ['a plain object', { name: 'one', description: 'One', run }, /command\(\)/],
])('%s is refused with its cause', (_, definition, cause) => {
  expect(() => toApplicationCommands(definition)).toThrow(cause)
})

test('a description lists what can be run, at the level that the groups above it need', () => {
  const leaf = slash({
    aliases: ['uno'],
    level: 'MEDIUM',
    options: { note: option.string('N', { optional: true }), who: option.user('W') },
  })
  const { usage, subcommands } = describeCommand(holding([holding([leaf], { name: 'inner', level: 'HIGH' })]))
  expect(usage).toBe('/all inner')
  expect(subcommands).toMatchObject([
    {
      name: 'all inner one',
      aliases: ['all inner uno'],
      level: 'HIGH',
      usage: '/all inner one <who> [note]',
    },
  ])
})

describe('custom ids', () => {
  const pair = component({ id: 'pair', args: ['a', 'b'], run })

  test('carry any values there and back', async () => {
    const value = fc.string({ unit: fc.constantFrom(':', '%', '3A', '25', '%3A', 'é', 'x'), maxLength: 8 })
    await fc.assert(
      fc.property(value, value, (a, b) => {
        expect(splitCustomId(pair.customId({ a, b }))).toEqual({ id: 'pair', values: [a, b] })
      }),
      { seed: 1 },
    )
  })

  test('are refused past 100 characters', () => {
    expect(() => pair.customId({ a: 'x'.repeat(99), b: '' })).toThrow(/custom id of pair has 105 characters/)
  })

  test.each(['job', 'a:b', ''])('the handler id "%s" is refused', (id) => {
    expect(() => checkHandler(component({ id, run }))).toThrow(/The component/)
  })
})
