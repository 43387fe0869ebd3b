import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { gatewayEvents } from '../../../src/framework/gateway/catalog.ts'
import { ClientEvent } from '../../../src/framework/gateway/events.ts'

const manual = readFileSync(new URL('../../../docs/gateway.md', import.meta.url), 'utf8').replace(/ +/g, ' ')

test('the manual gives every event class with its name and intents', () => {
  const leaves = gatewayEvents.filter((one) => !gatewayEvents.some((other) => other.prototype instanceof one))
  const missing = leaves.filter(({ name, type, intents }) => {
    if (intents === ClientEvent.intents || name.startsWith('OnRaw')) return !manual.includes(`\`${name}\``)
    const cells = [[name], [type], intents].filter(({ length }) => length > 0)
    return !manual.includes(
      `| ${cells.map((cell) => cell.map((text) => `\`${text}\``).join(', ')).join(' | ')} |`,
    )
  })
  expect(leaves.length).toBeGreaterThan(30)
  expect(missing.map(({ name }) => name)).toEqual([])
})
