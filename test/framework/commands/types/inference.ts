// Compiled, never run. Each `exactly` fails to compile unless its two types are the same.
import {
  type ChosenChannel,
  type ChosenUser,
  command,
  component,
  group,
  messageCommand,
  modal,
  option,
  userCommand,
} from 'cogwork'
import type { APIAttachment, APIMessage, APIRole } from 'discord-api-types/v10'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void

// @ts-expect-error: the helper itself can fail.
exactly<string>()('' as string | undefined)

const shared = option.integer('Shared between commands', { optional: true })

command({
  name: 'all',
  description: 'Every kind',
  options: {
    text: option.string('Text'),
    bounded: option.string('Text', { maxLength: 5, autocomplete: (ctx, typed) => [typed + ctx.user.id] }),
    maybe: option.string('Text', {
      optional: true,
      autocomplete: async (_, typed) => [{ name: typed, value: typed }],
    }),
    preset: option.string('Text', { default: 'tea' }),
    colour: option.string('Colour', { choices: ['red', 'blue'] }),
    size: option.string('Size', {
      choices: [
        { name: 'Small', value: 's' },
        { name: 'Large', value: 'l' },
      ],
      optional: true,
    }),
    sides: option.integer('Sides', { choices: [6, 20], default: 6 }),
    ratio: option.number('Ratio', { min: 0, default: 1 }),
    loud: option.boolean('Loud', { default: false }),
    who: option.user('Who', { optional: true }),
    channel: option.channel('Where to listen'),
    thread: option.channel('Where', { kinds: ['thread'], optional: true }),
    role: option.role('Role'),
    target: option.mentionable('Target'),
    file: option.attachment('File'),
    shared,
  },
  run(_, values) {
    exactly<string>()(values.text)
    exactly<string>()(values.bounded)
    exactly<string | undefined>()(values.maybe)
    exactly<string>()(values.preset)
    exactly<'red' | 'blue'>()(values.colour)
    exactly<'s' | 'l' | undefined>()(values.size)
    exactly<6 | 20>()(values.sides)
    exactly<number>()(values.ratio)
    exactly<boolean>()(values.loud)
    exactly<ChosenUser | undefined>()(values.who)
    exactly<ChosenChannel>()(values.channel)
    exactly<ChosenChannel | undefined>()(values.thread)
    exactly<APIRole>()(values.role)
    exactly<APIAttachment>()(values.file)
    exactly<number | undefined>()(values.shared)
    if (!values.target.user) exactly<APIRole>()(values.target.role)
    // @ts-expect-error: no such option.
    values.other
  },
})

group({
  name: 'outer',
  description: 'Inference holds inside a group',
  commands: [
    command({
      name: 'inner',
      description: 'Inner',
      options: { count: option.integer('Count') },
      run: (_, { count }) => exactly<number>()(count),
    }),
    // @ts-expect-error: a command without options has no values.
    command({ name: 'bare', description: 'Bare', run: (_, { count }) => count }),
    // @ts-expect-error: a menu command is no subcommand.
    userCommand({ name: 'Menu', run() {} }),
  ],
})

// @ts-expect-error: the default is not among the choices.
option.string('Colour', { choices: ['red'], default: 'green' })
// @ts-expect-error: text has no `min`.
option.string('Text', { min: 1 })
// @ts-expect-error: a number's suggestions are numbers.
option.integer('Count', { autocomplete: () => ['one'] })

userCommand({ name: 'User', run: (_, user) => exactly<ChosenUser>()(user) })
messageCommand({ name: 'Message', run: (_, message) => exactly<APIMessage>()(message) })

const page = component({
  id: 'page',
  args: ['cursor'],
  run(ctx, args) {
    exactly<Record<'cursor', string>>()(args)
    exactly<string[]>()(ctx.values)
    return ctx.update(page.customId({ cursor: 2 }))
  },
})
// @ts-expect-error: its values are required.
page.customId()
// @ts-expect-error: no such value.
page.customId({ other: '' })

modal({ id: 'form', run: (ctx) => exactly<string | undefined>()(ctx.fields.name) }).customId()
