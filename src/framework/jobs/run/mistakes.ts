// Warns of code that will not do what it reads as. Each warning is given once in a run.

import { warn } from '../../telemetry/warning.ts'
import type { CallIdentity } from '../state/calls.ts'
import type { Activation, JobRecord } from '../state/record.ts'

export class Mistakes {
  readonly #job: JobRecord
  readonly #activation: Activation

  constructor(job: JobRecord, activation: Activation) {
    this.#job = job
    this.#activation = activation
  }

  unrepeatable(what: string): void {
    this.#warn(
      'outside-step',
      `calls ${what} outside a step, so each replay of the run calls it again. Put it in this.step('name', () => ...).`,
    )
  }

  unawaited({ kind, name }: CallIdentity): void {
    if (kind === 'wait') {
      this.#warn(
        'unawaited-wait',
        `returned without awaiting "${name}", so the code after that wait never runs. Await it, in a for loop rather than forEach.`,
      )
    } else this.#warn('unawaited-effect', `returned without awaiting "${name}". Put await before it.`)
  }

  dataChangedIn(step: string): void {
    this.#warn(
      'data-in-step',
      `changes this.data inside "${step}", which a replay skips, so the change is lost. Return the value from the step, and assign it outside.`,
    )
  }

  #warn(code: string, text: string): void {
    const { warned = [] } = this.#activation
    if (warned.includes(code)) return
    this.#activation.warned = [...warned, code]
    const { cog, type: jobType, id: jobId, scope } = this.#job
    warn(code, `The job ${jobType} ${text}`, { cog, jobType, jobId, scope })
  }
}
