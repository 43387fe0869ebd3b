// Generated job programs, the changes that a deploy makes to them, and their form as a job's code.
import { WaitTimeoutError } from 'cogwork'
import { ids } from '../../../support/engine.ts'

export const MINUTE = 60_000
export const CHANNELS = [ids.general, ids.announcements]

/** Makes statements with ids of their own. `pick(n)` gives a seeded whole number below n. */
export function author(pick) {
  let ids = 0
  const minutes = () => 10 * (1 + pick(12))
  const effect = () =>
    pick(4) === 0 ? { op: 'step', id: ++ids } : { op: 'send', id: ++ids, channel: pick(2), wording: 0 }
  const wait = () => ({ op: ['sleep', 'sleep', 'wait', 'race'][pick(4)], id: ++ids, minutes: minutes() })
  const block = (length, mayLoop) => {
    const body = []
    while (body.length < length) {
      const kind = pick(10)
      const sent = body.filter(({ op, amended }) => op === 'send' && !amended)
      if (kind < 4) body.push(effect())
      else if (kind < 5 && sent.length > 0) {
        const of = Object.assign(sent[pick(sent.length)], { amended: true })
        body.push({ op: 'amend', id: ++ids, of: of.id })
      } else if (kind < 9 || !mayLoop) body.push(wait())
      else body.push({ op: 'loop', id: ++ids, times: 2 + pick(2), body: block(2 + pick(2), false) })
    }
    return body
  }

  /** A copy with one effect added, removed, moved past its neighbour or reworded. */
  const change = (program) => {
    const next = structuredClone(program)
    const blocks = [next, ...next.flatMap(({ body }) => (body ? [body] : []))]
    const body = blocks[pick(blocks.length)]
    const isEffect = (statement) => ['send', 'step'].includes(statement?.op)
    const spots = (wanted) => [...body.keys()].filter((index) => wanted(body[index], body[index + 1]))
    const [choices, apply] = [
      [[], () => {}],
      [spots((one) => isEffect(one) && !one.amended), (at) => body.splice(at, 1)],
      [
        spots((one, other) => isEffect(one) && isEffect(other)),
        (at) => body.splice(at, 2, body[at + 1], body[at]),
      ],
      [spots((one) => one.op === 'send'), (at) => body[at].wording++],
    ][pick(4)]
    if (choices.length > 0) apply(choices[pick(choices.length)])
    else body.splice(pick(body.length + 1), 0, effect())
    return next
  }
  return { program: () => [effect(), effect(), ...block(5 + pick(6), true), wait(), effect()], change }
}

/** The statements in the order that they run, with loops unrolled. `name` tells the rounds of a loop apart. */
export const unrolled = (program, round = '') =>
  program.flatMap((statement) =>
    statement.op === 'loop'
      ? Array.from({ length: statement.times }, (_, n) => unrolled(statement.body, `.${n}`)).flat()
      : { ...statement, name: `${statement.id}${round}`, target: `${statement.of}${round}` },
  )

export const textOf = ({ name, wording }) => `send ${name} v${wording}`

/** Runs a program as a job's `onRun`. What a step does is told to `note`. Gives what each wait ended with. */
export async function execute(job, program, note) {
  const messages = new Map()
  const endings = []
  for (const statement of unrolled(program)) {
    const { op, id, name } = statement
    const ms = statement.minutes * MINUTE
    const answer = async (timeout) => (await job.manager.waitForEvent('answer', { timeout })).data
    if (op === 'send')
      messages.set(name, await job.discord.send(CHANNELS[statement.channel], textOf(statement)))
    if (op === 'amend') {
      const message = messages.get(statement.target)
      await job.discord.edit(message.channel_id, message.id, `amended ${statement.target}`)
    }
    if (op === 'step') {
      const result = await job.step(`step ${id}`, () => note(`step ${name}`) && name)
      if (result !== name) throw new Error(`Step ${name} was given the result of ${result}.`)
    }
    if (op === 'sleep') await job.sleep(ms)
    if (op === 'race') endings.push((await Promise.race([job.sleep(ms), answer('30d')])) ?? 'none')
    if (op === 'wait') {
      try {
        endings.push(await answer(ms))
      } catch (error) {
        if (!(error instanceof WaitTimeoutError)) throw error
        endings.push('none')
      }
    }
  }
  return endings
}

/** A program on one line, for reading a failure. */
export const outline = (program) =>
  program
    .map(({ op, id, body, channel, wording }) =>
      body ? `[${outline(body)}]` : `${op}${id}${op === 'send' ? `#${channel}${"'".repeat(wording)}` : ''}`,
    )
    .join(' ')
