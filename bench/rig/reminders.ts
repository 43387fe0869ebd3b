// Sets reminders on Cogwork and on its peers, and reads their arrival from the local Discord's own record.
import { setTimeout as sleep } from 'node:timers/promises'
import type { LocalRuntime } from '../../src/tools/runtime/index.ts'
import { ids, type SimMessage, type Simulator, textOf } from '../../src/tools/simulator/index.ts'
import { inParallel } from './stats.ts'

/** A person, and a channel of their own. */
export interface Seat {
  user: string
  channel: string
}

export interface Reminder extends Seat {
  at: number
  text: string
}

export type Remind = (reminder: Reminder) => Promise<void>

const WIDTH = 8
const PATIENCE_MS = 120_000
const POLL_MS = 100
const TEXT = /bench\d+x/

let serial = 0

export function addSeats(sim: Simulator, count: number, guild: string = ids.guild): Seat[] {
  return Array.from({ length: count }, () => {
    const name = `seat${serial++}`
    return { user: sim.world.join(name, { guild }).id, channel: sim.world.addChannel(name, { guild }).id }
  })
}

/** Each has a text that no other has. */
export const reminderFor = (seat: Seat, at: number): Reminder => ({ ...seat, at, text: `bench${serial++}x` })

/** The first whole second that is at least `ms` away. `agents` schedules no finer. */
export const secondAfter = (ms: number): number => Math.ceil((Date.now() + ms) / 1000) * 1000

/** Through `/remind add`, as a person would. */
export function cogworkRemind(sim: Simulator): Remind {
  return async ({ user, channel, at, text }) => {
    const options = { when: new Date(at).toISOString(), text }
    const reply = await sim.command('/remind add', { user, channel, options })
    if (!reply.text.includes(`<t:${Math.floor(at / 1000)}`))
      throw new Error(`/remind add said: ${reply.text}`)
  }
}

export function peerRemind(runtime: LocalRuntime): Remind {
  return async ({ channel, at, text }) => {
    const response = await runtime.fetch('/', {
      method: 'POST',
      body: JSON.stringify({ channelId: channel, at, text }),
    })
    const answer = await response.text()
    if (!response.ok) throw new Error(`The peer answered ${response.status}: ${answer}`)
  }
}

export const setAll = (remind: Remind, reminders: Reminder[]): Promise<void> =>
  inParallel(reminders, WIDTH, remind)

/** Sets one reminder a seat, all for one instant, which is far enough off for them all to be set. */
export async function setForOneInstant(remind: Remind, seats: Seat[], msEach: number): Promise<Reminder[]> {
  const at = secondAfter(2000 + 1.5 * msEach * seats.length)
  const reminders = seats.map((seat) => reminderFor(seat, at))
  await setAll(remind, reminders)
  if (Date.now() > at - 300) throw new Error('The reminders were not all set in time. Is the machine busy?')
  return reminders
}

/** Fires a few reminders, so that the code is warm. Gives the time that setting one took. */
export async function warmUp(sim: Simulator, remind: Remind, seats: Seat[]): Promise<number> {
  const setEach = async (leadMs: number): Promise<Reminder[]> => {
    const reminders: Reminder[] = []
    await inParallel(seats, WIDTH, (seat) => {
      const reminder = reminderFor(seat, secondAfter(leadMs))
      reminders.push(reminder)
      return remind(reminder)
    })
    return reminders
  }
  await latenessOf(sim, await setEach(3000))
  const start = performance.now()
  const reminders = await setEach(3000)
  const msEach = (performance.now() - start) / seats.length
  await latenessOf(sim, reminders)
  return msEach
}

/** Waits for every reminder, and gives how long after its time each reached Discord. One that is lost or doubled throws. */
export async function latenessOf(
  sim: Simulator,
  reminders: Pick<Reminder, 'at' | 'text'>[],
): Promise<number[]> {
  const wanted = new Set(reminders.map(({ text }) => text))
  const arrivals = new Map<string, number>()
  let doubled: string | undefined
  const note = (message: SimMessage): void => {
    const text = TEXT.exec(textOf(message))?.[0] ?? ''
    if (arrivals.has(text)) doubled = text
    if (wanted.has(text)) arrivals.set(text, message.sentAt)
  }
  sim.posts().forEach(note)
  const undo = sim.onAccept(note)
  const deadline = Math.max(...reminders.map(({ at }) => at)) + PATIENCE_MS
  while (arrivals.size < wanted.size && Date.now() < deadline) await sleep(POLL_MS)
  undo()
  if (doubled) throw new Error(`${doubled} arrived twice.`)
  if (arrivals.size < wanted.size)
    throw new Error(`Only ${arrivals.size} of ${wanted.size} messages arrived.`)
  return reminders.map(({ at, text }) => (arrivals.get(text) as number) - at)
}
