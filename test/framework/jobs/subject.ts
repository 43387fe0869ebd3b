// One job with a given `onRun`, whose code a test can replace.
import { Job } from 'cogwork'
import { deliverComponent } from '../../../src/framework/jobs/api/components.ts'
import { GUILD, startEngine } from '../../support/engine.ts'

export const classOf = (onRun, statics = {}, Base = Job) =>
  Object.assign(
    class extends Base {
      static type = 'subject'
      onRun(event) {
        return onRun(this, event)
      }
    },
    statics,
  )

export async function launch(onRun, { data = {}, statics, Base, options, cog } = {}) {
  const cogsOf = (Class) => [{ name: 'test', ...cog, jobs: [Class, ...(cog?.jobs ?? [])] }]
  const Class = classOf(onRun, statics, Base)
  const engine = await startEngine(cogsOf(Class))
  const job = await engine.jobs.createAndRegister(Class, data, options)
  return {
    ...{ engine, job, Class },
    redeploy: (next, changed = statics) => engine.deploy(cogsOf(classOf(next, changed, Base))),
    details: async (of = job) => ({
      ...(await engine.jobs.get(of)),
      result: (await engine.record(of)).result,
    }),
    warnings: () => engine.logs.filter(({ event }) => event === 'warning'),
  }
}

let presses = 0

/** Presses the first button of the first post, and gives Discord's answer. */
export function press(engine, user) {
  const { custom_id } = engine.sim.posts()[0].components[0].components[0]
  const interaction = { id: `${++presses}`, type: 3, user: { id: user }, data: { custom_id } }
  return deliverComponent(engine.runtime, interaction, GUILD)
}
