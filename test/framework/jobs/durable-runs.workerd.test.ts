import { runDurableObjectAlarm } from 'cloudflare:test'
import {
  button,
  DiscordError,
  Job,
  OnJobFailed,
  PermanentError,
  row,
  textInput,
  WaitTimeoutError,
} from 'cogwork'
import { beforeEach, describe, expect, test } from 'vitest'
import { deliverComponent } from '../../../src/framework/jobs/api/components.ts'
import { GUILD, gate, ids, START, startEngine } from '../../support/engine.ts'

let seen = []
beforeEach(() => {
  seen = []
})

const running = (onRun) =>
  class extends Job {
    static type = 'subject'
    onRun() {
      return onRun(this)
    }
  }

async function launch(onRun, data = {}) {
  const Class = running(onRun)
  const engine = await startEngine([{ name: 'test', jobs: [Class] }])
  const job = await engine.jobs.createAndRegister(Class, data)
  const redeploy = (next) => engine.deploy([{ name: 'test', jobs: [running(next)] }])
  return { engine, job, redeploy, details: () => engine.jobs.get(job) }
}

describe('replay', () => {
  test('effects happen once, data starts over, and a suspension is invisible to catch and finally', async () => {
    const { engine, details } = await launch(
      async (job) => {
        job.data.n++
        try {
          const token = await job.step('token', () => seen.push('step'))
          await job.discord.send(ids.general, 'before')
          await job.sleep('1d')
          await job.discord.send(ids.general, `after ${token}`)
        } catch {
          seen.push('catch')
        } finally {
          seen.push('finally')
        }
      },
      { n: 0 },
    )
    expect(await engine.settle()).toBe(START + 86_400_000)
    expect(await details()).toMatchObject({ status: 'waiting', waitingFor: ['sleep'], data: { n: 0 } })
    await engine.evictAll()
    await engine.advance('1d')
    expect(seen).toEqual(['step', 'finally'])
    expect(engine.posts()).toEqual(['before', 'after 1'])
    expect(await details()).toMatchObject({ status: 'completed', data: { n: 1 } })
  })

  test('concurrent branches and races come out the same on every replay', async () => {
    const { engine, job } = await launch(async (self) => {
      const branch = async (name, wait) => {
        await self.sleep(wait)
        return self.step(name, () => seen.push(name))
      }
      const both = await Promise.all([branch('slow', '2h'), branch('fast', '1h')])
      const winner = await Promise.race([
        self.sleep('3h').then(() => 'long'),
        self.sleep('1h').then(() => 'short'),
      ])
      await self.sleep('5h')
      return [...both, winner]
    })
    for (let hour = 0; hour < 8; hour++) {
      await engine.advance('1h')
      await engine.evictAll()
    }
    expect(seen).toEqual(['fast', 'slow'])
    expect((await job.waitUntilDone()).result).toEqual([2, 1, 'short'])
  })

  test('a caught error keeps its class and fields on replay', async () => {
    const { engine } = await launch(async (job) => {
      const error = await job.discord.send('42', 'lost').catch((caught) => caught)
      await job.sleep('1m')
      seen.push([error instanceof DiscordError, error.kind])
    })
    await engine.advance('1m')
    expect(seen).toEqual([[true, 'gone']])
    expect(engine.sim.requests).toHaveLength(1)
  })

  test("a step's retries are invisible, and a send inside it is not doubled", async () => {
    const { engine, details } = await launch((job) =>
      job.step('flaky', async () => {
        await job.discord.send(ids.general, 'once')
        if (seen.push('try') < 3) throw new Error('flake')
      }),
    )
    await engine.advance('1m')
    expect(engine.posts()).toEqual(['once'])
    expect([seen.length, (await details()).status]).toEqual([3, 'completed'])
  })

  test('an effect that is not awaited is still seen through', async () => {
    const { engine } = await launch((job) => void job.discord.send(ids.general, 'late'))
    engine.sim.fault({ kind: 'server-error', times: 2 })
    await engine.advance('1m')
    expect(engine.posts()).toEqual(['late'])
  })

  test('a long run is spread over alarms, within the subrequest limit', async () => {
    const { engine, job } = await launch(async (self) => {
      for (let n = 0; n < 60; n++) await self.discord.send(ids.general, `${n}`)
    })
    await runDurableObjectAlarm(engine.stub(job))
    expect(engine.posts()).toHaveLength(20)
    await engine.settle()
    expect(engine.posts()).toEqual(Array.from({ length: 60 }, (_, n) => `${n}`))
  })

  test.each([
    ['a result that is not JSON', (job) => job.step('x', () => new Set()), /is a Set/],
    ['a wait inside a step', (job) => job.step('x', () => job.sleep('1s')), /step cannot hold/],
    ['an unlisted built-in event', (job) => job.manager.waitForEvent(OnJobFailed), /static waitsFor/],
    [
      'a journal past its limit',
      async (job) => {
        for (;;) await job.step('big', () => 'x'.repeat(100_000))
      },
      /went past/,
    ],
  ])('%s fails the run at once', async (_, onRun, message) => {
    const { engine, details } = await launch(onRun)
    await engine.settle()
    expect(await details()).toMatchObject({ status: 'failed', reason: expect.stringMatching(message) })
  })

  test('a run that fills every limit at once, with text that is not Latin, can be stored', async () => {
    const text = `€${'x'.repeat(127_000)}`
    const { engine, job, details } = await launch(
      async (self) => {
        for (const name of ['a', 'b']) await self.setOutput(name, text)
        for (let n = 0; n < 4; n++) await self.step('big', () => text)
        await self.sleep('1m')
        return text
      },
      { text },
    )
    await engine.jobs.modify(job, { interval: '1h', count: 2 })
    await engine.advance('3h')
    expect((await details()).status).toBe('completed')
  })

  test('an effect is told that it may have run after a failure, and not after a mere wait', async () => {
    const errors = [{ retryAfterMs: 9000 }, {}, { retryAfterMs: 9000 }]
    const { engine } = await launch((job) =>
      job.step('try', ({ mayHaveRun }) => {
        const fields = errors[seen.push(mayHaveRun) - 1]
        if (fields) throw Object.assign(new Error('Not now.'), fields)
      }),
    )
    await engine.advance('1m')
    expect(seen).toEqual([false, false, true, true])
  })

  test('a change from outside during a wait survives the end of the run', async () => {
    const { engine, job, details } = await launch(
      async (self) => {
        Object.assign(self.data, { mine: 'run', both: 'run' })
        await self.sleep('1h')
      },
      { mine: '', both: '', theirs: '' },
    )
    await engine.settle()
    await engine.jobs.modify(job, { data: { both: 'outside', theirs: 'outside' } })
    await engine.advance('1h')
    expect((await details()).data).toEqual({ mine: 'run', both: 'outside', theirs: 'outside' })
  })
})

describe('a failed run that is made again', () => {
  async function failAndStart(onRun) {
    let broken = true
    const fragile = (job) =>
      job.step('fragile', () => {
        if (broken) throw new PermanentError('not yet')
      })
    const { engine, job, details } = await launch((self) => onRun(self, () => fragile(self)))
    await engine.advance('2s')
    expect((await details()).status).toBe('failed')
    broken = false
    await engine.jobs.start(job)
    await engine.advance('2s')
    expect((await details()).status).toBe('completed')
    return engine
  }

  const paying = (last) => async (job) => {
    await job.discord.send('42', 'To a channel that has gone').catch(() => {})
    await job.discord.send(ids.general, 'Paid.')
    await last()
  }

  test('does not repeat what followed an error that it had caught', async () => {
    await failAndStart(async (job, fragile) => {
      await job.manager.waitForEvent('never', { timeout: '1s' }).catch(() => {})
      await job.step('pay', () => void seen.push('pay'))
      await fragile()
    })
    expect(seen).toEqual(['pay'])
  })

  test('does not repeat what succeeded beside the effect that failed', async () => {
    const pay = () => new Promise((resolve) => setTimeout(resolve, 20, seen.push('pay')))
    await failAndStart((job, fragile) => Promise.all([fragile(), job.step('pay', pay)]))
    expect(seen).toEqual(['pay'])
  })

  test('does not take its next effect for the one that reported the failure', async () => {
    const engine = await failAndStart(async (job, fragile) => {
      await fragile().catch(async (error) => {
        await job.discord.send(ids.general, 'Sorry.')
        throw error
      })
      await job.discord.send(ids.general, 'Done.')
    })
    expect(engine.posts()).toEqual(['Sorry.', 'Done.'])
  })

  test('tries again an effect whose error it had replaced with its own', async () => {
    await failAndStart(async (_job, fragile) => {
      const [{ reason }] = await Promise.allSettled([fragile()])
      if (reason) throw new PermanentError('Something went wrong.')
    })
  })

  test('tries again an effect whose error it had reported, and named as the cause of its own', async () => {
    await failAndStart(async (job, fragile) => {
      const [{ reason }] = await Promise.allSettled([fragile()])
      await job.step('note', () => {})
      if (reason) throw new PermanentError('Something went wrong.', { cause: reason })
    })
  })

  test('does not blame a fault of its own on an error that it had got over', async () => {
    const { engine, job, redeploy, details } = await launch(
      paying(() => Promise.reject(new TypeError('bug'))),
    )
    await engine.advance('1m')
    await redeploy(paying(() => {}))
    await engine.jobs.start(job)
    await engine.settle()
    expect([(await details()).status, engine.posts()]).toEqual(['completed', ['Paid.']])
  })

  test('still answers to a button that a step had made', async () => {
    let broken = true
    const { engine, job } = await launch(async (self) => {
      const id = await self.step('ask', () => self.componentId('yes'))
      seen.push(id)
      if (broken) throw new PermanentError('not yet')
      await self.waitForComponent('yes')
    })
    await engine.settle()
    broken = false
    await engine.jobs.start(job)
    await engine.settle()
    const press = { id: '1', type: 3, user: { id: '7' }, data: { custom_id: seen[0] } }
    expect(await deliverComponent(engine.runtime, press, GUILD)).toEqual({ type: 6 })
  })
})

describe('waitForEvent', () => {
  test('waits for the event that passes its check', async () => {
    const { engine, job, details } = await launch(
      async (self) => (await self.manager.waitForEvent('answer', { check: ({ data }) => data > 1 })).data,
    )
    await engine.advance('2d')
    expect((await details()).waitingFor).toEqual(['event answer'])
    for (const n of [1, 2, 3]) await engine.emit('answer', n)
    await engine.evictAll()
    await engine.settle()
    expect((await job.waitUntilDone()).result).toBe(2)
  })

  test('throws a WaitTimeoutError at its timeout, and not before', async () => {
    const { engine } = await launch((job) =>
      job.manager
        .waitForEvent('answer', { timeout: '1h' })
        .catch((error) => void seen.push(error instanceof WaitTimeoutError)),
    )
    await engine.advance('59m')
    expect(seen).toEqual([])
    await engine.advance('1m')
    expect(seen).toEqual([true])
  })

  test('an answer that comes before the wait is stored is not missed, and one from before the run is not taken', async () => {
    const asked = gate()
    const Class = running(async (job) => {
      await job.step('ask', () => asked.pass())
      seen.push((await job.manager.waitForEvent('answer')).data)
    })
    const engine = await startEngine([{ name: 'test', jobs: [Class] }])
    await engine.emit('answer', 'old')
    engine.skip('1s')
    const alarm = runDurableObjectAlarm(engine.stub(await engine.jobs.createAndRegister(Class)))
    await asked.reached()
    await engine.emit('answer', 'quick')
    asked.open()
    await alarm
    await engine.settle()
    expect(seen).toEqual(['quick'])
  })

  test('an event that the bus is slow to deliver is not skipped for a later one that another wait fetched', async () => {
    const { engine, job } = await launch(async (self) => {
      const first = self.manager.waitForEvent('a')
      await self.sleep('1m')
      await self.manager.waitForEvent('b')
      await self.sleep('1m')
      seen.push((await first).data)
    })
    await engine.settle()
    for (const name of ['a', 'b', 'b']) await engine.emit(name, name)
    for (let minute = 0; minute < 2; minute++) {
      engine.skip('1m')
      await runDurableObjectAlarm(engine.stub(job))
    }
    await engine.settle()
    expect(seen).toEqual(['a'])
  })

  test('each event answers one wait, even when answers come out of order', async () => {
    const { engine, job } = await launch(async (self) => {
      const from = async (who) =>
        (await self.manager.waitForEvent('vote', { check: ({ data }) => data.who === who })).data.n
      return [await from('a'), await from('b'), await from('a')]
    })
    for (const [n, who] of ['b', 'a', 'a'].entries()) {
      await engine.settle()
      await engine.emit('vote', { who, n })
    }
    await engine.settle()
    expect((await job.waitUntilDone()).result).toEqual([1, 0, 2])
  })
})

describe('waitForComponent', () => {
  let presses = 0
  const use = (engine, custom_id, { user = '7', scope = GUILD, id = `${++presses}`, components } = {}) =>
    deliverComponent(
      engine.runtime,
      {
        id,
        type: components ? 5 : 3,
        user: { id: user },
        data: { custom_id, ...(components && { components }) },
      },
      scope,
    )
  const asking = (options) => async (job) => {
    await job.discord.send(ids.general, {
      content: 'Well?',
      components: [row(button(job.componentId('yes', options), 'Yes'))],
    })
    const { userId, fields } = await job.waitForComponent('yes')
    return { userId, fields }
  }
  const customId = (engine) => engine.sim.posts()[0].components[0].components[0].custom_id

  test('takes the right person, in the right scope, while it waits', async () => {
    const { engine, job } = await launch(asking({ user: '7' }))
    await engine.settle()
    await engine.evictAll()
    const id = customId(engine)
    expect((await use(engine, id, { user: '8' })).data.content).toMatch(/someone else/)
    expect((await use(engine, id, { scope: 'guild:2' })).data.content).toMatch(/no longer/)
    expect((await use(engine, id.replace(/:[^:]+:yes/, ':other:yes'))).data.content).toMatch(/no longer/)
    expect(await use(engine, id)).toEqual({ type: 6 })
    await engine.settle()
    expect((await job.waitUntilDone()).result).toEqual({ userId: '7', fields: {} })
    expect((await use(engine, id)).data).toMatchObject({
      flags: 64,
      content: expect.stringMatching(/no longer/),
    })
  })

  test('opens its modal, and takes the submission as the answer', async () => {
    const modal = { title: 'Name', components: [textInput('name', 'Your name')] }
    const { engine, job } = await launch(asking({ modal }))
    await engine.settle()
    const opened = await use(engine, customId(engine))
    expect(opened).toMatchObject({ type: 9, data: { title: 'Name' } })
    await use(engine, opened.data.custom_id, {
      components: [{ type: 18, component: { custom_id: 'name', value: 'Ada' } }],
    })
    await engine.settle()
    expect((await job.waitUntilDone()).result.fields).toEqual({ name: 'Ada' })
  })
})
