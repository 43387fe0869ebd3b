// One hook's code in memory: its replay, with a survey first whenever the code and the journal differ.

import { checksum } from '../../core/ids.ts'
import { asJson } from '../../core/json.ts'
import { LIMITS } from '../../core/limits.ts'
import { unseal } from '../../events/event.ts'
import { reviveError } from '../../rpc/stored-error.ts'
import { parseDuration } from '../../time/index.ts'
import type { AnyJob, JobClass } from '../api/job.ts'
import { storableData } from '../state/content.ts'
import { dataFor } from '../state/edits.ts'
import type { Answerer } from './call.ts'
import { Mistakes } from './mistakes.ts'
import { Posts } from './posts.ts'
import { type Allowance, Replay, type ReplayEnd } from './replay.ts'
import { RunHost, type RunParts } from './run-host.ts'
import { refreshSettings, settingsInUse } from './stale-settings.ts'
import { type Guesses, survey } from './survey.ts'

/** A run with a journal this long stays in memory while it is suspended, so that it need not be replayed. */
const KEPT_FROM = 20

export type ExecutionEnd = Exclude<ReplayEnd, { kind: 'changed' }> | { kind: 'unclear'; call: string }

export interface ExecutionParts extends Omit<RunParts, 'answerer' | 'mistakes' | 'attempts' | 'data'> {
  jobClass: JobClass
  save(): void
}

export class Execution {
  readonly parts: ExecutionParts
  replay!: Replay
  host!: RunHost
  /** The job's data when this began. */
  readonly #jobData: object
  readonly #data: object
  readonly #mistakes: Mistakes
  readonly #posts: Posts
  #halted = false

  constructor(parts: ExecutionParts) {
    const { runtime, job, activation, save } = parts
    this.parts = parts
    this.#jobData = job.data
    this.#data = dataFor(job, activation)
    this.#mistakes = new Mistakes(job, activation)
    this.#posts = new Posts(runtime.db, job, save)
  }

  /** Whether it can go on from where it was suspended, and give what a replay from the top would. */
  fits({ job, activation, jobClass, unloaded }: ExecutionParts): boolean {
    const own = this.parts
    const same = own.job === job && own.activation === activation && own.jobClass === jobClass
    return (
      same && !this.#halted && this.#jobData === job.data && `${[...own.unloaded]}` === `${[...unloaded]}`
    )
  }

  nudge(): void {
    this.replay?.nudge()
  }

  halt(): void {
    this.#halted = true
    this.replay?.halt()
  }

  async advance(allowance: Allowance): Promise<ExecutionEnd> {
    const end = await this.#advance(allowance)
    if (end.kind !== 'suspended' || this.parts.activation.journal.length < KEPT_FROM) this.halt()
    if (this.#halted) this.replay?.end()
    return end
  }

  /** Resolves when what the run has started beside its calls is done. */
  settled(): Promise<void> {
    return this.#posts.settled()
  }

  async #advance(allowance: Allowance): Promise<ExecutionEnd> {
    const { runtime, job, activation } = this.parts
    const dataPrint = checksum(this.#data)
    const settings = settingsInUse(activation)
    const changed = settings.length > 0 && (await refreshSettings(runtime.db, job.scope, settings))
    if (changed) activation.dataPrint = ''
    if (changed || !this.replay) this.#begin()
    for (;;) {
      const end = await this.replay.advance(allowance)
      if (end.kind !== 'changed') {
        if (this.replay.caughtUp) activation.dataPrint = dataPrint
        return end
      }
      this.replay.end()
      const findings = await survey(activation, {
        code: (answerer) => this.#callHook(this.#hostFor(answerer)),
        edited: activation.dataPrint !== dataPrint,
        timeoutMs: allowance.timeoutMs,
      })
      if (this.#halted) return { kind: 'suspended', wakeAt: Date.now(), waitingFor: activation.waitingFor }
      const choice = activation.unclear?.choice
      if (findings.unclear && !choice) return { kind: 'unclear', call: findings.unclear }
      activation.unclear = undefined
      this.#begin(findings.adopt(choice))
    }
  }

  #begin(guesses?: Guesses): void {
    const { activation, jobClass, save } = this.parts
    this.replay?.end()
    const outageMs = parseDuration(jobClass.outage ?? 0)
    this.replay = new Replay(activation, {
      outageMs,
      save,
      guesses,
      posts: this.#posts,
      mistakes: this.#mistakes,
    })
    const host = this.#hostFor(this.replay)
    this.host = host
    if (this.#halted) this.replay.halt()
    this.replay.start(async () => {
      const result = await this.#callHook(host)
      return {
        data: storableData(host.instance?.data),
        result: asJson(result, "The run's result", LIMITS.resultBytes),
      }
    })
  }

  #hostFor(answerer: Answerer): RunHost {
    const { attempts } = this.parts.jobClass
    return new RunHost({ ...this.parts, answerer, attempts, mistakes: this.#mistakes, data: this.#data })
  }

  #callHook(host: RunHost): unknown {
    const { runtime, store, jobClass, activation } = this.parts
    const { task } = activation
    const instance: AnyJob = new jobClass(host)
    host.instance = instance
    if (task.hook === 'onRun') {
      const event = task.eventSeq && unseal(store.event(task.eventSeq), runtime.cogs.eventClasses)
      return instance.onRun(event as never)
    }
    if (task.hook === 'onStop') return instance.onStop?.(structuredClone(task.reason))
    return 'error' in task ? instance[task.hook]?.(reviveError(task.error)) : instance[task.hook]?.()
  }
}
