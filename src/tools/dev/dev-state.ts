import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CogworkError } from '../../framework/core/errors.ts'
import { readIfPresent } from '../runtime/files.ts'
import { generateKeys, Simulator } from '../simulator/index.ts'

const LIMITS = { saveDelayMs: 200, savedMessages: 2000 }

/** The folder in which a dev server keeps D1, the objects and the local Discord. One server has it at a time. */
export class DevState {
  readonly folder: string
  readonly #lock: string
  readonly #world: string

  /** Takes the folder until the process exits. `fresh` empties it. */
  constructor(folder: string, fresh: boolean) {
    this.folder = folder
    this.#lock = join(folder, 'dev.pid')
    this.#world = join(folder, 'discord.json')
    mkdirSync(folder, { recursive: true })
    this.#takeLock()
    process.on('exit', () => rmSync(this.#lock, { force: true }))
    // Only what is ours goes, since --state may name a folder that holds other things.
    if (fresh)
      for (const path of [this.#world, join(folder, 'v3')]) rmSync(path, { recursive: true, force: true })
  }

  /** The local Discord as it was left. It is saved as it changes. */
  async openSimulator(): Promise<Simulator> {
    const saved = await readIfPresent(this.#world)
    let sim: Simulator
    try {
      sim = new Simulator(saved ? { snapshot: JSON.parse(saved) } : { keys: await generateKeys() })
    } catch (cause) {
      const message = `${this.#world} cannot be read. Delete it to keep the jobs, or start over with --fresh.`
      throw new CogworkError('bad-state', message, { cause })
    }
    let timer: NodeJS.Timeout | undefined
    const save = (): void => {
      timer = undefined
      const snapshot = sim.snapshot()
      snapshot.messages = snapshot.messages.slice(-LIMITS.savedMessages)
      mkdirSync(this.folder, { recursive: true })
      writeFileSync(`${this.#world}.tmp`, JSON.stringify(snapshot))
      renameSync(`${this.#world}.tmp`, this.#world)
    }
    sim.onChange(() => {
      timer ??= setTimeout(save, LIMITS.saveDelayMs)
    })
    process.on('exit', () => timer && save())
    return sim
  }

  #takeLock(): void {
    try {
      writeFileSync(this.#lock, String(process.pid), { flag: 'wx' })
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
      const pid = Number(readFileSync(this.#lock, 'utf8'))
      if (pid > 0 && pid !== process.pid && isRunning(pid)) {
        throw new CogworkError(
          'state-in-use',
          `Another dev server (process ${pid}) is using ${this.folder}. Stop it, or choose another folder with --state. If there is none, delete ${this.#lock}.`,
        )
      }
      writeFileSync(this.#lock, String(process.pid))
    }
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}
