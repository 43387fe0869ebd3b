import { Job } from 'cogwork'
import { expect, test } from 'vitest'
import { CallerContext } from '../../../src/framework/jobs/api/caller-context.ts'
import { startEngine } from '../../support/engine.ts'

class Queue extends Job {
  static type = 'queue'
  methods = { reset: () => (this.data.taken = 0) }
  publicMethods = {
    take: ({ status }) => (status === 'idle' ? ++this.data.taken : 'closed'),
    who: ({ userId }, greeting) => `${greeting} ${userId}`,
  }

  async onRun() {
    await this.sleep('1m')
    return this.data.taken
  }
}

class Other extends Queue {
  static type = 'other'
}

async function start() {
  const engine = await startEngine([{ name: 'queue', jobs: [Queue, Other] }])
  const job = await engine.jobs.createAndRegister(Queue, { taken: 0 }, { delay: '1h' })
  const person = (id, more) =>
    new CallerContext({
      ...engine.caller({ kind: 'user', id, level: 'LOW', origin: id, ...more }),
      user: { id },
    }).jobs
  return { engine, job, person }
}

test('1,000 people at once each get their own answer, once, and none is counted after the run began', async () => {
  const { engine, job, person } = await start()
  const numbers = Array.from({ length: 1000 }, (_, index) => index + 1)
  const answers = await Promise.all(numbers.map((id) => person(`${id}`).ask(Queue, job, 'take')))
  expect(answers.toSorted((a, b) => a - b)).toEqual(numbers)
  await engine.evictAll()
  expect(await person('1').ask(Queue, job, 'take')).toBe(answers[0])
  await engine.advance('1h')
  expect(await person('late').ask(Queue, job, 'take')).toBe('closed')
  await engine.advance('1m')
  expect(await person('later').ask(Queue, job, 'take')).toBe('closed')
  expect(await job.waitUntilDone()).toMatchObject({ result: 1000 })
}, 60_000)

test('it opens nothing else: no other method, class or scope', async () => {
  const { job, person } = await start()
  expect(await person('7').ask(Queue, job.id, 'who', 'Hello')).toBe('Hello 7')
  expect(await person('7').get(job.id)).toBeNull()
  for (const name of ['reset', 'constructor'])
    await expect(person('7').ask(Queue, job, name)).rejects.toMatchObject({ code: 'invalid' })
  await expect(person('7').ask(Other, job, 'take')).rejects.toMatchObject({ code: 'not-found' })
  await expect(person('7', { scope: 'guild:2' }).ask(Queue, job, 'take')).rejects.toMatchObject({
    code: 'not-found',
  })
})
