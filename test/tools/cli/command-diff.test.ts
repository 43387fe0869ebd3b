import { describe, expect, test } from 'vitest'
import { describeChanges, planCommands } from '../../../src/tools/cli/command-diff.ts'

const when = { type: 3, name: 'when', description: 'When', required: true, min_length: 1 }
const to = { type: 3, name: 'to', description: 'Where', choices: [{ name: 'DM', value: 'dm' }] }
const remind = (options = [when, to], more = {}) => ({
  name: 'remind',
  description: 'Reminders',
  options: [{ type: 1, name: 'add', description: 'Add one', options }],
  ...more,
})
const stored = (command) => ({
  id: '1',
  application_id: '2',
  version: '3',
  type: 1,
  description: '',
  name_localizations: null,
  default_member_permissions: null,
  dm_permission: true,
  nsfw: false,
  contexts: null,
  integration_types: [0],
  ...command,
})
const diff = (wanted, registered, options) =>
  describeChanges(planCommands(wanted, registered.map(stored), options).changes)

describe('no change', () => {
  test.each([
    ['ids and defaults', remind(), remind()],
    ['false and empty', remind([{ ...to, required: false }], { name_localizations: {} }), remind([to])],
    [
      'key order',
      remind([to]),
      remind([{ ...to, choices: [{ value: 'dm', name_localizations: null, name: 'DM' }] }]),
    ],
    ['set order', remind([], { contexts: [1, 0] }), remind([], { contexts: [0, 1] })],
    ['default contexts', remind(), remind(undefined, { contexts: [0, 1, 2] })],
    ['a menu has no description', { type: 3, name: 'Remind me' }, { type: 3, name: 'Remind me' }],
  ])('%s', (_, wanted, registered) => expect(diff([wanted], [registered])).toEqual([]))
})

describe('a change', () => {
  test.each([
    [remind([{ ...when, required: false }, to]), 'add > when > required: true -> unset'],
    [remind([{ ...when, min_length: 0 }, to]), 'add > when > min_length: 1 -> 0'],
    [remind([{ ...when, type: 4 }, to]), 'add > when > type: 3 -> 4'],
    [remind([when]), 'add > to: removed'],
    [remind([when, to, { type: 5, name: 'quiet' }]), 'add > quiet: added'],
    [remind([to, when]), 'add > order: ["when", "to"] -> ["to", "when"]'],
    [remind(undefined, { default_member_permissions: '0' }), 'default_member_permissions: unset -> "0"'],
    [remind(undefined, { name_localizations: { de: 'x' } }), 'name_localizations: unset -> { de: "x" }'],
    [remind(undefined, { integration_types: [0, 1] }), 'integration_types: [0] -> [0, 1]'],
  ])('%#: names the field', (wanted, line) => {
    expect(diff([wanted], [remind()])).toEqual(['~ /remind', `    ${line}`])
  })

  test('a lifted restriction counts', () => {
    expect(diff([remind()], [remind(undefined, { contexts: [0] })])).toContain('    contexts: [0] -> unset')
  })

  test('a menu and a slash command of one name are different commands', () => {
    expect(diff([{ type: 2, name: 'remind' }], [remind()])).toEqual(['+ "remind" (user menu)', '- /remind'])
  })
})

test("an Activity's entry point stays, and so does the rest on request", () => {
  const registered = [{ type: 4, name: 'launch' }, remind()]
  expect(planCommands([], registered).body).toEqual([registered[0]])
  expect(planCommands([], registered, { keepOthers: true })).toEqual({ changes: [], body: registered })
})

test('commands are fitted to a server, and to the ways that the application can be installed', () => {
  const anywhere = { name: 'a', contexts: [0, 1, 2], integration_types: [0, 1] }
  const personal = { name: 'b', contexts: [2], integration_types: [1] }
  expect(planCommands([anywhere, personal], [], { guild: true }).body).toEqual([{ name: 'a' }])
  expect(planCommands([anywhere, personal], [], { installs: [0, 1] }).body).toEqual([anywhere, personal])
  expect(planCommands([anywhere, personal], [], { installs: [0] }).body).toEqual([
    { name: 'a', contexts: [0, 1], integration_types: [0] },
  ])
})
