// Seeded programs run on real job objects, under crashes, pauses and deploys, and must do what the interpreter does.
import { runInDurableObject } from 'cloudflare:test'
import { Job } from 'cogwork'
import * as fc from 'fast-check'
import { expect, onTestFailed, test, vi } from 'vitest'
import { Matcher } from '../../../../src/framework/jobs/run/matching.ts'
import { START, startEngine } from '../../../support/engine.ts'
import { Interpreter } from './interpreter.ts'
import { author, execute, MINUTE, outline } from './program.ts'

const SEEDS = import.meta.env.MODE === 'long' ? 1000 : 24
const TURNS = 24
/** Each turn falls this much later within ten minutes, so that no answer ties with a deadline. Retries take less. */
const PHASE_MS = 20_000
const MOST_CRASHES = 2

async function trial(seed) {
  const draws = await fc.sample(fc.noBias(fc.nat(2 ** 20)), { seed, numRuns: 1000 })
  const pick = (below) => draws.pop() % below
  const { program, change } = author(pick)
  const model = new Interpreter(program(), START)
  const acts = []
  const story = [outline(model.program)]
  onTestFailed(() => console.log(`Seed ${seed}:\n${story.join('\n')}`))
  const note = (act) => acts.push({ act, at: Date.now() })
  const cogsOf = (code) => {
    class Program extends Job {
      static type = 'program'
      onRun() {
        return execute(this, code, note)
      }
    }
    return [{ name: 'test', jobs: [Program] }]
  }
  const cogs = cogsOf(model.program)
  const engine = await startEngine(cogs)
  const firstTexts = new Map()
  engine.sim.onMessage(({ id, content }) => {
    if (!firstTexts.has(id)) firstTexts.set(id, content) && note(content)
  })
  const job = await engine.jobs.createAndRegister(cogs[0].jobs[0])
  await engine.settle()

  let crashes = 0
  let doomed
  vi.stubGlobal('fetch', async (...request) => {
    const response = await engine.sim.fetch(...request)
    const state = doomed
    doomed = undefined
    state?.abort('crash')
    return response
  })
  const advance = async (ms) => {
    const end = engine.now() + ms
    model.advance(ms)
    await engine.advance(ms).catch(async (error) => {
      if (!String(error).includes('crash')) throw error
      // Cloudflare runs an alarm again that was cut off.
      await runInDurableObject(engine.stub(job), (_, { storage }) => storage.setAlarm(engine.now()))
      await engine.advance(end - engine.now())
    })
    doomed = undefined
  }

  for (let turn = 0; turn < TURNS && !model.finished; turn++) {
    const move = pick(10)
    if (move < 4 && !model.changed) {
      model.deploy(change(model.program))
      story.push(`${outline(model.program)}, deployed at ${model.waitingAt}`)
      await engine.deploy(cogsOf(model.program))
    } else if (move < 7 && model.listening) {
      model.answer(`answer ${turn}`)
      await engine.emit('answer', `answer ${turn}`)
    } else if (model.paused || move === 7) {
      await engine.jobs[model.paused ? 'resume' : 'pause'](job)
      model.paused = !model.paused
    } else if (move === 8) await engine.evictAll()
    else if (crashes++ < MOST_CRASHES) {
      // The object dies when Discord has carried out its next call, before it hears so.
      await runInDurableObject(engine.stub(job), (_, state) => {
        doomed = state
      })
    }
    await advance(pick(5) * 10 * MINUTE + PHASE_MS)
  }
  if (model.paused) await engine.jobs.resume(job)
  model.paused = false
  while (!model.finished) await advance(600 * MINUTE)

  const { status, result, held } = await engine.record(job)
  expect({ status, result, held }).toEqual({ status: 'completed', result: model.endings, held: null })
  const phaseOf = (at) => Math.floor((at - START) / PHASE_MS)
  const late = new Map(model.acts.filter((one) => one.late).map(({ act, at }) => [act, phaseOf(at)]))
  const onTime = (list) => list.flatMap(({ act, at }) => (late.has(act) ? [] : `${act} at ${phaseOf(at)}`))
  expect(onTime(acts)).toEqual(onTime(model.acts))
  const madeLate = acts.filter(({ act, at }) => phaseOf(at) <= late.get(act))
  expect(madeLate.map(({ act }) => act).sort()).toEqual([...late.keys()].sort())
  const messages = engine.sim.posts().map(({ id, content }) => [firstTexts.get(id), content])
  expect(messages.sort()).toEqual([...model.messages].sort())
}

const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1)

test.each(seeds)('program %i does what the interpreter does', trial)

test('with calls matched by position and a bare name, it does not', async () => {
  vi.spyOn(Matcher.prototype, 'find').mockImplementation(function ({ kind, name }) {
    const [next] = this.unclaimed
    return next && (next.name === name || (kind === 'wait' && next.kind === 'wait')) ? next : undefined
  })
  const all = async () => {
    for (const seed of seeds) await trial(seed)
  }
  await expect(all()).rejects.toMatchObject({ name: 'AssertionError' })
})
