// What a program should do, with no journal: it knows each statement by its name, which the engine never sees.
import { MINUTE, textOf, unrolled } from './program.ts'

export class Interpreter {
  /** What was done, in order. `late` marks what a deploy put behind the run, which is made by its next wake. */
  acts = []
  /** The last text of each message, by its first. */
  messages = new Map()
  endings = []
  paused = false
  finished = false
  /** The code has changed, and the run has not woken since. */
  changed = false
  #done = new Map()
  #wait

  constructor(program, now) {
    Object.assign(this, { program, now })
    this.#run()
  }

  get listening() {
    return !this.finished && this.#wait.op !== 'sleep' && !this.#wait.answer && this.now < this.#wait.deadline
  }

  get waitingAt() {
    return this.#wait.name
  }

  deploy(program) {
    Object.assign(this, { program, changed: true })
  }

  answer(value) {
    this.#wait.answer = value
    this.advance(0)
  }

  advance(ms) {
    const end = this.now + ms
    while (!this.finished && !this.paused && (this.#wait.answer || this.#wait.deadline <= end)) {
      const { op, name, answer, deadline } = this.#wait
      if (!answer) this.now = Math.max(this.now, deadline)
      if (op !== 'sleep') this.endings.push(answer ?? 'none')
      this.#done.set(name, true)
      this.#run(name)
    }
    this.now = end
  }

  #run(wokenAt) {
    this.changed = false
    let late = wokenAt !== undefined
    for (const statement of unrolled(this.program)) {
      const { op, name, minutes, target } = statement
      if (name === wokenAt) late = false
      if (this.#done.has(name)) continue
      if (minutes) {
        this.#wait = { op, name, deadline: this.now + minutes * MINUTE }
        return
      }
      const act = op === 'send' ? textOf(statement) : `${op} ${name}`
      this.#done.set(name, act)
      if (op === 'amend') this.messages.set(this.#done.get(target), `amended ${target}`)
      else this.acts.push({ act, at: this.now, late })
      if (op === 'send') this.messages.set(act, act)
    }
    this.finished = true
  }
}
