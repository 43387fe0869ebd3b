// The Worker behind every `*.workerd.test.ts`. A test file chooses its cogs with `deploy`.
import { createWorker } from 'cogwork'

let current = { worker: createWorker({ cogs: [] }), overrides: {} }

/** Objects that start from now on run these cogs, with `overrides` over their bindings. */
export function deploy(cogs, overrides = {}) {
  current = { worker: createWorker({ cogs, setupTimeoutMs: 20_000 }), overrides }
  return current.worker
}

/** The names of the objects that have been reached, by binding. */
export const reached = { JOBS: new Set(), EVENT_BUS: new Set() }

function following(name, binding) {
  const Base = current.worker.objects[name]
  return class extends Base {
    constructor(state, env) {
      super(state, { ...env, ...current.overrides })
      this.runtime = new current.worker.objects[name](state, this.env).runtime
      if (binding && state.id.name) reached[binding].add(state.id.name)
    }
  }
}

export const JobObject = following('JobObject', 'JOBS')
export const EventBus = following('EventBus', 'EVENT_BUS')
export const { Gateway, Pacer } = current.worker.objects
export default current.worker.handler
