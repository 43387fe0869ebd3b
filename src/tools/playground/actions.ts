import { refuse } from '../simulator/errors.ts'
import type { Actor, CommandInput, ModalEntry, Simulator } from '../simulator/index.ts'
import { OptionType, parseLine } from '../simulator/interactions/command-line.ts'
import type { SimInteraction } from '../simulator/interactions/interaction.ts'
import type { Field } from '../simulator/rules/form.ts'
import type { SimMessage } from '../simulator/world/state.ts'
import { canSee } from './chat-view.ts'
import type { Staging } from './files.ts'
import type { Monitor } from './monitor.ts'
import type { Action, ModerationVerb, Outcome } from './protocol.ts'

const LIMITS = { textChars: 12_000, values: 25, timeoutMs: 60_000 }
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

/** A moderator's action by hand, under Discord's rules for the person in the seat. */
function moderate({ world }: Simulator, by: string, channel: string, body: Field): void {
  const guild = world.channel(channel).guildId ?? refuse('A DM has nobody to moderate.')
  const [target, how] = [world.user(text(body.at('target'))).id, { by, guild }]
  const verbs: Record<ModerationVerb, () => unknown> = {
    timeout: () => world.timeout(target, LIMITS.timeoutMs, how),
    'end-timeout': () => world.timeout(target, 0, how),
    kick: () => world.kick(target, how),
    ban: () => world.ban(target, how),
    unban: () => world.unban(target, how),
    rejoin: () => world.member(target, guild) ?? world.join(target, { guild }),
    'give-role': () => world.giveRole(target, text(body.at('role')), how),
    'take-role': () => world.takeRole(target, text(body.at('role')), how),
  }
  verbs[body.at('verb').required().oneOf(Object.keys(verbs)) as ModerationVerb]()
}

function entryOf(field: Field, staging: Staging): ModalEntry {
  if (typeof field.value === 'boolean') return field.value
  if (!Array.isArray(field.value)) return text(field)
  return typeof field.value[0] === 'object' ? staging.take(field) : texts(field)
}

/** Does what the page asks, as the person in its seat. */
export async function perform(
  sim: Simulator,
  monitor: Monitor,
  staging: Staging,
  body: Field,
): Promise<Outcome> {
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
  const typed = (): CommandInput => {
    const options: CommandInput['options'] = record(body.at('options'), text)
    const files = staging.take(body.at('files'))
    // An attachment option names one of the attached files.
    for (const { option, text } of parseLine(get('line'), sim.commands(actor))?.values ?? [])
      if (option.type === OptionType.Attachment && text)
        options[option.name] = files.find(({ name }) => name === text) ?? text
    return { ...actor, options }
  }

  const handlers: Record<Action['type'], () => Promise<Outcome> | void | Promise<void>> = {
    say: () => void sim.say(get('text'), { ...actor, files: staging.take(body.at('files')) }),
    post: () => void sim.openPost(get('title'), get('text'), { ...actor, tags: texts(body.at('tags')) }),
    moderate: () => moderate(sim, user, actor.channel, body),
    command: () => outcomeOf(sim.command(get('line'), typed())),
    autocomplete: async () => ({
      choices: await sim.autocomplete(get('line'), { ...typed(), focus: get('focus') }),
    }),
    click: () => outcomeOf(sim.click(message(), get('component'), actor)),
    select: () => outcomeOf(sim.select(message(), get('component'), texts(body.at('values')), actor)),
    submit: () => {
      const fields = record(body.at('fields'), (field) => entryOf(field, staging))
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
      const manages = sim.world.permissions(user, target.channel_id).includes('ManageMessages')
      if (target.author.id !== user && !target.visibleTo && !manages)
        refuse('You can delete only your own messages.')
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
    steps: async () => ({ steps: await monitor.steps(get('job')) }),
    crash: () => monitor.crash(),
  }
  const type = body.at('type').required().oneOf(Object.keys(handlers)) as Action['type']
  return (await handlers[type]()) ?? {}
}
