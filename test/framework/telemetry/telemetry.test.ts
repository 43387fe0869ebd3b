import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { UserError } from '../../../src/framework/core/errors.ts'
import { describeError, keepSecret, log } from '../../../src/framework/telemetry/log.ts'
import { Telemetry } from '../../../src/framework/telemetry/telemetry.ts'

let lines
beforeEach(() => {
  lines = []
  for (const level of ['info', 'warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((line) => lines.push(JSON.parse(line)))
  }
})
afterEach(() => vi.restoreAllMocks())

const RUN = {
  event: 'job.run',
  outcome: 'ok',
  cog: 'remind',
  jobType: 'reminder',
  jobId: 'j1',
  scope: 'guild:1',
  durationMs: 12,
  latenessMs: 3,
}

describe('a log line', () => {
  test.each(['plain-secret-1', 'with"quote\\and slash/', 'ünïcode-secret'])('never holds %j', (secret) => {
    keepSecret(secret)
    const error = new Error(`at ${encodeURIComponent(secret)}`, { cause: new Error(secret) })
    log('error', 'test', { nested: [{ secret }], error: describeError(error) })
    expect(lines).toMatchObject([
      {
        nested: [{ secret: '[redacted]' }],
        error: { message: 'at [redacted]', causes: [{ message: '[redacted]' }] },
      },
    ])
  })

  test.each([
    [
      '/api/v10/webhooks/12/aW50-x_y/messages/@original',
      '/api/v10/webhooks/12/[redacted]/messages/@original',
    ],
    ['/interactions/12/aW50/callback', '/interactions/12/[redacted]/callback'],
    ['https://user:pass@example.com/feed', 'https://[redacted]@example.com/feed'],
  ])('hides the token in %s', (url, shown) => {
    log('info', 'test', { url })
    expect(lines[0].url).toBe(shown)
  })

  test("leaves out a failed query's values", () => {
    const error = new Error('Failed query: insert into jobs\nparams: my diary,\n    at night')
    expect(JSON.stringify(describeError(error))).not.toMatch(/diary|night/)
  })

  test('is written whatever was thrown or passed', () => {
    const loop = new Error('x'.repeat(1e6))
    loop.cause = loop
    for (const thrown of [loop, null, Object.create(null), Symbol('s'), 7n]) {
      expect(JSON.stringify(describeError(thrown)).length).toBeLessThan(6000)
    }
    log('warn', 'test', { big: 1n })
    expect(lines).toEqual([{ level: 'warn', event: 'test', unloggable: ['big'] }])
  })
})

describe('a measurement', () => {
  test('is one line, and needs no other sink', async () => {
    await new Telemetry().record(RUN)
    expect(lines).toEqual([{ level: 'info', ...RUN }])
  })

  test('goes to Analytics Engine in fixed columns', async () => {
    const points = []
    const telemetry = new Telemetry({ analytics: { writeDataPoint: (point) => points.push(point) } })
    await telemetry.record({ ...RUN, outcome: 'failed' }, new UserError('No.'))
    expect(points).toEqual([
      {
        indexes: ['job.run'],
        blobs: ['job.run', 'failed', 'remind', '', 'reminder', 'guild:1', 'j1', 'refused'],
        doubles: [12, 3],
      },
    ])
    expect(lines).toMatchObject([{ level: 'error', error: { code: 'refused', message: 'No.' } }])
  })

  test('survives a sink that throws, which is reported once', async () => {
    const writeDataPoint = () => {
      throw new Error('Too many points.')
    }
    const telemetry = new Telemetry({ analytics: { writeDataPoint } })
    await telemetry.record(RUN)
    await telemetry.record(RUN)
    expect(lines.map(({ event }) => event)).toEqual(['job.run', 'telemetry', 'job.run'])
  })
})

test('a load logs each cog, each group and the total, and warns above a second', async () => {
  const cog = (name, status, durationMs, more = {}) => ({
    name,
    status,
    durationMs,
    priority: 9,
    warnings: [],
    ...more,
  })
  await new Telemetry().recordLoad({
    cogs: [
      cog('quick', 'loaded', 1000),
      cog('slow', 'loaded', 1001),
      cog('unset', 'skipped', 1, { reason: 'Set KEY.' }),
      cog('broken', 'failed', 1),
    ],
    groups: [{ priority: 9, cogs: 4, durationMs: 1002 }],
    durationMs: 1003,
  })
  expect(lines).toMatchObject([
    { level: 'info', event: 'cog.load', cog: 'quick', outcome: 'loaded', durationMs: 1000 },
    { level: 'warn', cog: 'slow', warnings: [expect.stringContaining('1001 ms')] },
    { level: 'warn', cog: 'unset', outcome: 'skipped', reason: 'Set KEY.' },
    { level: 'error', cog: 'broken', outcome: 'failed' },
    { event: 'cog.group', priority: 9, cogs: 4, durationMs: 1002 },
    { event: 'cog.total', loaded: 2, skipped: 1, failed: 1, priorities: { 9: 4 }, durationMs: 1003 },
  ])
})
