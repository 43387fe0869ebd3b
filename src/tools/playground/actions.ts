import { refuse } from '../simulator/errors.ts'
import type { SimInteraction } from '../simulator/interactions/interaction.ts'
import type { Field } from '../simulator/rules/form.ts'
import type { Actor, Simulator } from '../simulator/simulator.ts'
import type { SimMessage } from '../simulator/world/state.ts'
import { canSee } from './chat-view.ts'
import type { Monitor } from './monitor.ts'
import type { Action, Outcome } from './protocol.ts'

const LIMITS = { textChars: 12_000, values: 25 }
const NEWCOMERS = ['Pia', 'Ravi', 'Sol', 'Theo', 'Uma', 'Vik', 'Wren', 'Yara']
const JOB_VERBS = ['pause', 'resume', 'start', 'restart', 'kill']

const text = (field: Field): string => field.required().text(LIMITS.textChars)
const texts = (field: Field): string[] => field.required().list(LIMITS.values).map(text)
const record = <T>(field: Field, read: (field: Field) => T): Record<string, T> =>
  Object.fromEntries(Object.keys(field.object()).map((key) => [key, read(field.at(key))]))

async function outcomeOf(sent: Promise<SimInteraction>): Promise<Outcome> {
  const { modal, token } = await sent
  return { modal: modal && { ...modal, token } }
}

/** Does what the page asks, as the person in its seat. */
export async function perform(sim: Simulator, monitor: Monitor, body: Field): Promise<Outcome> {
  const get = (key: string): string => text(body.at(key))
  const user = sim.world.user(get('user')).id
  const actor = { user, channel: get('channel'), wait: false } satisfies Actor
  const message = (): SimMessage => {
    const id = get('message')
    return (
      sim.messages({ where: (found) => found.id === id && canSee(found, user) })[0] ??
      refuse('That message is gone.')
    )
  }
  const typed = (): Actor & { options: Record<string, string> } => ({
    ...actor,
    options: record(body.at('options'), text),
  })

  const handlers: Record<Action['type'], () => Promise<Outcome> | void | Promise<void>> = {
    say: () => void sim.say(get('text'), actor),
    command: () => outcomeOf(sim.command(get('line'), typed())),
    autocomplete: async () => ({
      choices: await sim.autocomplete(get('line'), { ...typed(), focus: get('focus') }),
    }),
    click: () => outcomeOf(sim.click(message(), get('component'), actor)),
    select: () => outcomeOf(sim.select(message(), get('component'), texts(body.at('values')), actor)),
    submit: () => {
      const fields = record(body.at('fields'), (field) =>
        Array.isArray(field.value) ? texts(field) : text(field),
      )
      return outcomeOf(sim.submit({ token: get('token') }, fields, { wait: false }))
    },
    'message-command': () => outcomeOf(sim.contextMenu(get('name'), message(), actor)),
    'user-command': () => outcomeOf(sim.contextMenu(get('name'), message().author.id, actor)),
    react: () => {
      const [target, emoji] = [message(), get('emoji')]
      const remove = Object.hasOwn(target.reactors, emoji) && target.reactors[emoji]?.includes(user)
      sim.react(target, emoji, { user, remove })
    },
    delete: () => {
      const target = message()
      if (target.author.id !== user && !target.visibleTo) refuse('You can delete only your own messages.')
      sim.delete(target)
    },
    join: () => {
      const guild = sim.world.channel(actor.channel).guildId ?? refuse('Nobody can join a DM.')
      const { users } = sim.world
      const name =
        NEWCOMERS.find((name) => !users.some((known) => known.displayName === name)) ?? `Guest${users.length}`
      sim.world.join(sim.world.addUser(name.toLowerCase(), name).id, { guild })
    },
    control: () => monitor.control(get('job'), body.at('verb').required().oneOf(JOB_VERBS) as string),
    crash: () => monitor.crash(),
  }
  const type = body.at('type').required().oneOf(Object.keys(handlers)) as Action['type']
  return (await handlers[type]()) ?? {}
}
