import { setTimeout as sleep } from 'node:timers/promises'
import { type Actor, ids, type SimMessage, SimulatorError } from '../../src/tools/simulator/index.ts'
import { type Kind, marksIn, type Order } from './judge.ts'
import { Random } from './random.ts'
import type { Stage } from './stage.ts'

/** What is ordered in each life of the runtime. */
const MIX = {
  reminders: 14,
  repeats: 4,
  notes: 5,
  waits: 4,
  singles: 3,
  items: 10,
  chatLines: 30,
  bans: 1,
  giveaways: 1,
}
const WORLD = { servers: 4, channels: 12, people: 40, moderators: 2 }
const LIMITS = { retryMs: 300, patienceMs: 180_000 }

interface Place {
  guild: string
  channel: string
}

/** The people and outside systems that give the bot work, and the record of what they asked for. */
export class Workload {
  readonly orders: Order[] = []
  readonly #stage: Stage
  readonly #random: Random
  readonly #places: Place[] = []
  readonly #people: string[] = []
  readonly #underWay = new Set<Promise<void>>()
  readonly #failures: unknown[] = []
  /** What to do when a question with this mark appears. */
  readonly #answers = new Map<string, (question: SimMessage) => Promise<void>>()
  /** The latest order of each sequence, which the next one waits for. */
  readonly #sequences = new Map<string, Promise<void>>()
  #named = 0

  constructor(stage: Stage, seed: number) {
    this.#stage = stage
    this.#random = new Random(seed, 'workload')
    const { world } = stage.sim
    for (let n = 0; n < WORLD.people; n++) this.#people.push(world.addUser(`person${n}`).id)
    for (let server = 0; server < WORLD.servers; server++) {
      const guild = world.addGuild(`server${server}`).id
      for (const person of this.#people) world.join(person, { guild })
      for (let n = 0; n < WORLD.channels; n++)
        this.#places.push({ guild, channel: world.addChannel(`room${server}-${n}`, { guild }).id })
    }
    stage.sim.onMessage((message) => {
      for (const mark of marksIn(message.content)) {
        const answer = this.#answers.get(mark)
        if (answer && this.#answers.delete(mark)) this.#start(answer(message))
      }
    })
  }

  /** Gives one life's orders at random moments within `spanMs`. Each promise resolves when its order is answered. */
  give(spanMs: number): Promise<void>[] {
    const plans = [
      ...Array.from({ length: MIX.reminders }, () => this.#reminder()),
      ...Array.from({ length: MIX.repeats }, () => this.#repeat()),
      ...Array.from({ length: MIX.notes }, () => this.#note()),
      ...Array.from({ length: MIX.waits }, () => this.#wait()),
      ...Array.from({ length: MIX.singles }, () => this.#event('listener', 'chaos.single')),
      ...Array.from({ length: MIX.items }, () => this.#event('batch', 'chaos.item')),
      ...Array.from({ length: MIX.chatLines }, () => this.#chatLine()),
      ...Array.from({ length: MIX.bans }, () => this.#ban()),
      ...Array.from({ length: MIX.giveaways }, () => this.#giveaway()),
    ]
    return plans.map((plan) => this.#start(sleep(this.#random.between(0, spanMs)).then(plan)))
  }

  /** Waits until every order has been given and every question so far answered. */
  async finished(): Promise<void> {
    while (this.#underWay.size > 0) await Promise.all(this.#underWay)
    if (this.#failures.length > 0) throw this.#failures[0]
  }

  // Each of these makes its random choices at once, so that timing cannot change them, and returns the act.

  #reminder(): () => Promise<void> {
    const [name, actor] = [this.#name('r'), this.#actor()]
    const seconds = this.#random.between(2, this.#random.pick([5, 20, 90]))
    return async () => {
      const order = this.#order('reminder', [[name, seconds * 1000]])
      // A confirmation gives the time; a refusal or an error does not.
      order.acknowledged = /<t:\d+/.test(
        await this.#command(`/remind add when:${seconds}s text:{{${name}}}`, actor),
      )
    }
  }

  #repeat(): () => Promise<void> {
    const [name, actor] = [this.#name('p'), this.#actor()]
    const [ms, count] = [1000 * this.#random.between(1, 3), this.#random.between(5, 10)]
    return async () => {
      const runs = Array.from({ length: count }, (_, n): [string, number] => [
        `${name}.${n + 1}`,
        (n + 1) * ms,
      ])
      const order = this.#order('repeat', runs)
      order.acknowledged =
        (await this.#command(`/chaos repeat name:${name} ms:${ms} count:${count}`, actor)) === 'Stored.'
    }
  }

  /** A note is edited around the time that it is due, which is often while it is being tried again. */
  #note(): () => Promise<void> {
    const [name, actor] = [this.#name('n'), this.#actor()]
    const ms = this.#random.between(1000, 4000)
    const editAfterMs = this.#random.between(0, ms + 500)
    return async () => {
      const order = this.#order('edited', [[name, ms]])
      const [, id] =
        /^Stored (\w+)$/.exec(await this.#command(`/chaos note name:${name} ms:${ms}`, actor)) ?? []
      order.acknowledged = id !== undefined
      if (!id) return
      const edit = async (): Promise<void> => {
        if ((await this.#command(`/chaos edit id:${id}`, actor)) === 'Changed.')
          order.edit = { at: this.#stage.sim.now(), text: 'edited' }
      }
      void this.#start(sleep(editAfterMs).then(edit))
    }
  }

  #wait(): () => Promise<void> {
    const [name, place, user] = [
      this.#name('w'),
      this.#random.pick(this.#places),
      this.#random.pick(this.#people),
    ]
    const [ms, thinkMs] = [1000 * this.#random.between(1, 3), this.#random.pick([0, 0, 500, 5000])]
    const byButton = this.#random.fraction() < 0.5
    return async () => {
      const order = this.#order('wait', [[`${name}.asked`, 0]])
      const last = { mark: `{{${name}.answered}}`, notBefore: Number.POSITIVE_INFINITY }
      order.firings.push(last)
      this.#answers.set(`{{${name}.asked}}`, async (question) => {
        await sleep(thinkMs)
        last.notBefore = this.#stage.sim.now() + ms
        await (byButton ? this.#press(question, last.mark) : this.#post('chaos.answer', name, place))
      })
      const line = `/chaos wait name:${name} ms:${ms} button:${byButton}`
      order.acknowledged = (await this.#command(line, { user, channel: place.channel })) === 'Stored.'
    }
  }

  #event(kind: Kind, type: string): () => Promise<void> {
    const [name, place] = [this.#name('e'), this.#busyPlace()]
    const sequence = kind === 'batch' ? `items ${place.channel}` : undefined
    const send = (): Promise<void> => {
      Object.assign(this.#order(kind, [[name, 0]]), { acknowledged: true, sequence })
      return this.#post(type, name, place)
    }
    return () => (sequence ? this.#inTurn(sequence, send) : send())
  }

  #chatLine(): () => Promise<void> {
    const [name, { channel }, user] = [this.#name('c'), this.#busyPlace(), this.#random.pick(this.#people)]
    return async () => {
      Object.assign(this.#order('batch', [[name, 0]]), { acknowledged: true, sequence: `chat ${channel}` })
      this.#stage.sim.say(name, { user, channel })
    }
  }

  /**
   * A ban takes several calls, and a kill often comes first. The moderator then tries somebody else. Each bans one person
   * at a time: bans that are tried together share their server's send slots, until none ends before the next kill.
   */
  #ban(): () => Promise<void> {
    const [series, seconds] = [this.#name('b'), this.#random.between(2, 20)]
    const moderator = `moderator ${this.#random.between(1, WORLD.moderators)}`
    let tries = 0
    const attempt = async (): Promise<boolean> => {
      const name = `${series}-${++tries}`
      const order = this.#order('ban', [
        [`${name}.begun`, 0],
        [`${name}.ended`, seconds * 1000],
      ])
      const line = `/temp ban who:${this.#stage.sim.world.addUser(name).id} for:${seconds}s reason:{{${name}}}`
      const reply = await this.#command(line, { user: ids.admin })
      if (!reply.startsWith('Banned')) throw new Error(`The last reply was: ${reply}`)
      order.acknowledged = true
      return true
    }
    return () => this.#inTurn(moderator, () => this.#persist('a ban', attempt))
  }

  #giveaway(): () => Promise<void> {
    const [name, { channel }, seconds] = [
      this.#name('g'),
      this.#random.pick(this.#places),
      this.#random.between(3, 10),
    ]
    const entrants = Array.from({ length: 3 }, () => this.#random.pick(this.#people))
    return async () => {
      const order = this.#order('giveaway', [
        [`${name}.begun`, 0],
        [`${name}.ended`, seconds * 1000],
      ])
      this.#answers.set(`{{${name}}}`, async (post) => {
        const presses = entrants.map((user) =>
          this.#stage.sim.click(post, 'Enter', { user, wait: false, force: true }),
        )
        await Promise.allSettled(presses)
      })
      const line = `/giveaway start prize:{{${name}}} when:${seconds}s winners:2`
      order.acknowledged = (await this.#command(line, { user: ids.admin, channel })).startsWith('Started')
    }
  }

  #order(kind: Kind, firings: [name: string, afterMs: number][]): Order {
    const now = this.#stage.sim.now()
    const order = {
      kind,
      acknowledged: false,
      firings: firings.map(([name, afterMs]) => ({ mark: `{{${name}}}`, notBefore: now + afterMs })),
    }
    this.orders.push(order)
    return order
  }

  /** The reply's text, or nothing if a kill cut it off. Discord never sends an interaction twice. */
  async #command(line: string, actor: Actor): Promise<string> {
    try {
      const interaction = await this.#stage.sim.command(line, { ...actor, wait: false })
      // A deferred reply that a kill cuts off is never finished.
      return (await interaction.settled(5000).catch(() => interaction)).text
    } catch (error) {
      if (error instanceof SimulatorError && error.code === 'interaction-failed') return ''
      throw error
    }
  }

  /** A person presses until the bot takes the press without a complaint, or has plainly heard an earlier one. */
  #press(question: SimMessage, outcome: string): Promise<void> {
    const { sim } = this.#stage
    return this.#persist(`the button of ${question.content}`, async () => {
      if (sim.posts({ channel: question.channel_id, text: outcome }).length > 0) return true
      const press = await sim.click(question, 'Go', { user: this.#people[0], wait: false })
      return press.responseType === 6
    })
  }

  /** An outside system sends its event again, under the same key, until the bot takes it. */
  #post(type: string, name: string, { guild, channel }: Place): Promise<void> {
    const body = JSON.stringify({ name: type, scope: `guild:${guild}`, data: { name, channelId: channel } })
    const headers = { 'content-type': 'application/json', 'idempotency-key': name }
    return this.#persist(`the event ${name}`, async () => {
      const response = await this.#stage.api('/api/events', { method: 'POST', headers, body })
      const text = await response.text()
      if (!response.ok) throw new Error(`HTTP ${response.status}: ${text}`)
      return true
    })
  }

  async #persist(what: string, attempt: () => Promise<boolean>): Promise<void> {
    let cause: unknown
    for (const end = Date.now() + LIMITS.patienceMs; Date.now() < end; await sleep(LIMITS.retryMs)) {
      try {
        if (await attempt()) return
      } catch (error) {
        cause = error
      }
    }
    throw new Error(`The bot never took ${what}.`, { cause })
  }

  #inTurn(sequence: string, act: () => Promise<void>): Promise<void> {
    const done = (this.#sequences.get(sequence) ?? Promise.resolve()).then(act)
    this.#sequences.set(sequence, done)
    return done
  }

  #start(work: Promise<void>): Promise<void> {
    const tracked = work
      .catch((error: unknown) => void this.#failures.push(error))
      .finally(() => this.#underWay.delete(tracked))
    this.#underWay.add(tracked)
    return tracked
  }

  #name(prefix: string): string {
    return prefix + ++this.#named
  }

  #actor(): Actor {
    return { user: this.#random.pick(this.#people), channel: this.#random.pick(this.#places).channel }
  }

  /** One channel of each server, so that batches fill. */
  #busyPlace(): Place {
    return this.#places[WORLD.channels * this.#random.between(0, WORLD.servers - 1)] as Place
  }
}
