// The short form of `npm run chaos`.
import { expect, test } from 'vitest'
import { findings, runChaos } from '../../bench/chaos/run.ts'

test('under kills, reloads, outages and a faulty Discord, everything expected is posted once', async () => {
  const result = await runChaos({ seed: 1, kills: 6 })
  expect(findings(result)).toEqual({
    lost: [],
    doubled: [],
    early: [],
    stale: [],
    disordered: [],
    stuck: [],
    disagreeing: [],
  })
  for (const [kind, { expected }] of Object.entries(result.verdicts))
    expect(expected, kind).toBeGreaterThan(5)
  expect(result.faults).toMatchObject({
    SIGKILL: 6,
    'Deploy of changed code': 1,
    'Discord: down for 3 hours': 1,
    'D1 outage': 1,
  })
  expect(result.rows).toBeGreaterThan(30)
}, 240_000)

test('without nonces the judge finds doubles', async () => {
  expect(findings(await runChaos({ seed: 1, kills: 1, without: 'nonces' })).doubled).not.toEqual([])
}, 240_000)

test('without the sweep the judge finds losses and stuck jobs', async () => {
  const { lost, stuck } = findings(await runChaos({ seed: 1, kills: 2, without: 'sweep' }))
  expect(lost).not.toEqual([])
  expect(stuck).not.toEqual([])
}, 240_000)
