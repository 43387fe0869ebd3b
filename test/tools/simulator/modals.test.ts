import { fileURLToPath } from 'node:url'
import { expect, it } from 'vitest'
import { Session } from '../../../src/tools/dev/session.ts'
import { ids } from '../../../src/tools/simulator/index.ts'
import { allowInvalidRequests } from '../../support/openapi/expect.ts'
import { option, setUp, withBot } from './helpers.ts'

const options = [...'ab'].map((value) => ({ value, label: value.toUpperCase() }))
const labelled = (label, type, more = {}) => ({
  type: 18,
  label,
  component: { type, custom_id: label.toLowerCase(), ...more },
})
const asking = (...components) =>
  withBot(({ type }) =>
    type === 2
      ? { type: 9, data: { custom_id: 'm', title: 'Form', components } }
      : { type: 4, data: { content: 'ok' } },
  ).sim

it('submits every kind of input in the shape that Discord gives it', async () => {
  const sim = asking(
    labelled('Agree', 23),
    labelled('One', 21, { options, required: false }),
    labelled('Many', 22, { options }),
    labelled('File', 19),
    labelled('Who', 5, { required: false, min_values: 0 }),
  )
  const opener = await sim.command('/ping')
  const File = { name: 'a.txt', content: 'hello' }
  const submit = async (entries) => (await sim.submit(opener, { Many: 'a', File, ...entries })).payload.data
  const data = await submit({ Agree: true, One: 'B', Many: ['A', 'b'], Who: 'Noor' })
  const [attachment] = Object.values(data.resolved.attachments)
  const entered = ({ components }) => components.map(({ component }) => component.values ?? component.value)
  expect(entered(data)).toEqual([true, 'b', ['a', 'b'], [attachment.id], [ids.member2]])
  expect(await (await sim.fetch(attachment.url)).text()).toBe('hello')
  expect(entered(await submit({}))).toEqual([false, null, ['a'], [expect.any(String)], []])
  for (const [entries, reason] of [
    [{ Many: [] }, 'required'],
    [{ One: ['a', 'b'] }, 'at most 1'],
    [{ File: [File, File] }, 'at most 1'],
    [{ File: 'a.txt' }, 'takes files'],
    [{ Agree: 'yes' }, 'true or false'],
  ])
    await expect(submit(entries)).rejects.toThrow(reason)
})

it('takes a checkbox and a file at the dev server’s prompt, asking again after a slip', async () => {
  const sim = asking(labelled('Agree', 23), labelled('File', 19))
  const session = new Session(sim, { print() {}, async crash() {}, quit() {} })
  await session.handle('/ping')
  await expect(session.handle('maybe')).rejects.toThrow('yes or no')
  await session.handle('Yes')
  await expect(session.handle('no-such-file')).rejects.toThrow('no-such-file')
  await session.handle(fileURLToPath(import.meta.url))
  expect(sim.messages()).toMatchObject([{ content: 'ok' }])
  expect(Object.values(sim.snapshot().uploads)).toMatchObject([{ name: 'modals.test.ts' }])
})

it.each([
  ['disabled', labelled('A', 3, { options, disabled: true })],
  ['min_values', labelled('A', 3, { options, min_values: 0 })],
  ['min_values', labelled('A', 19, { min_values: 0 })],
  ['options', labelled('A', 21, { options: options.slice(1) })],
  ['defaults', labelled('A', 21, { options: options.map((one) => ({ ...one, default: true })) })],
  ['type', { type: 23, custom_id: 'bare' }],
])('refuses a modal for its %s', async (named, component) => {
  allowInvalidRequests()
  await expect(asking(component).command('/ping')).rejects.toThrow(named)
})

it('refuses a translated option name that is another option’s name', () => {
  const register = (de) =>
    setUp().sim.register([
      {
        name: 'x',
        description: 'x',
        options: [option(3, 'a', { name_localizations: { de } }), option(3, 'b')],
      },
    ])
  expect(register('a')).toHaveLength(1)
  expect(() => register('b')).toThrow('already used')
})
