import { readFile } from 'node:fs/promises'
import { basename } from 'node:path'
import { UserError } from '../../framework/core/errors.ts'
import { type Component, flatten, Kind, SELECTS } from '../simulator/components.ts'
import {
  ids,
  type ModalEntry,
  runnables,
  type SimInteraction,
  type SimMessage,
  type Simulator,
} from '../simulator/index.ts'
import { parseLine } from '../simulator/interactions/command-line.ts'
import { buttonName, channelName } from './render.ts'

/** What a session needs from the dev server. */
export interface SessionHost {
  print(text: string): void
  crash(): Promise<void>
  quit(): void
}

interface Form {
  opener: SimInteraction
  /** The fields that are still to be asked for. */
  fields: { label: string; input: Component }[]
  answers: Record<string, ModalEntry>
}

interface Action {
  argument?: string
  help: string
  run(argument: string): unknown
}

const HINTS: Record<number, string> = { [Kind.Checkbox]: 'yes | no', [Kind.FileUpload]: 'paths of files' }

const same = (a: string | undefined, b: string): boolean => a?.toLowerCase() === b.toLowerCase()
const splitList = (text: string): string[] => text.split(',').flatMap((item) => item.trim() || [])

/** Someone at the prompt: who they are, where they are, and what each line they type does. */
export class Session {
  readonly #sim: Simulator
  readonly #host: SessionHost
  #actor: { user: string; channel: string } = { user: ids.member, channel: ids.general }
  #form: Form | undefined

  readonly #actions: Record<string, Action> = {
    as: { argument: 'PERSON', help: 'become someone else', run: (name) => this.#become(name) },
    in: { argument: 'CHANNEL', help: 'go to a channel, or to "dm"', run: (name) => this.#enter(name) },
    press: { argument: 'LABEL', help: 'press the latest such button', run: (label) => this.#press(label) },
    choose: { argument: 'A, B', help: 'choose in the latest menu', run: (text) => this.#choose(text) },
    suggest: {
      argument: '/LINE',
      help: "autocomplete the line's last option",
      run: (line) => this.#suggest(line),
    },
    menu: {
      argument: 'NAME',
      help: 'run a context-menu command on the latest message',
      run: (name) => this.#menu(name),
    },
    react: {
      argument: 'EMOJI',
      help: 'react to the latest message',
      run: (emoji) => this.#sim.react(this.#latestHere(), emoji, this.#actor),
    },
    join: { argument: 'NAME', help: 'have a new person join the server', run: (name) => this.#join(name) },
    crash: { help: 'kill the runtime with SIGKILL and start it again', run: () => this.#host.crash() },
    help: { help: 'show this', run: () => this.#help() },
    quit: { help: 'stop, as Ctrl-C does', run: () => this.#host.quit() },
  }

  constructor(sim: Simulator, host: SessionHost) {
    this.#sim = sim
    this.#host = host
  }

  get prompt(): string {
    const field = this.#form?.fields[0]
    if (!field) {
      const { user, channel } = this.#actor
      return `${this.#sim.world.user(user).displayName} in ${channel === 'dm' ? 'DM' : channelName(this.#sim, channel)}> `
    }
    const hint =
      field.input.options?.map(({ label }) => label).join(' | ') ??
      field.input.value ??
      HINTS[field.input.type]
    return `${field.label}${hint ? ` [${hint}]` : ''}: `
  }

  /** Carries out one line. A refusal is thrown, with a message for the person. */
  async handle(typed: string): Promise<void> {
    const line = typed.trim()
    if (this.#form) return this.#fill(this.#form, line)
    if (line.startsWith('/'))
      return this.#follow(await this.#sim.command(line, { ...this.#actor, wait: false }))
    const [, name, argument = ''] = /^\.([a-z]+)(?:\s+(.*))?$/i.exec(line) ?? []
    if (!name) return void (line && this.#sim.say(line, this.#actor))
    const action = Object.entries(this.#actions).find(([key]) => same(key, name))?.[1]
    if (!action) throw new UserError(`There is no .${name}. Type .help for the list.`)
    if (action.argument && !argument)
      throw new UserError(`Type .${name} ${action.argument} to ${action.help}.`)
    await action.run(argument)
  }

  /** Tab completion, as readline wants it: the candidates, and the text that they would replace. */
  complete(line: string): [string[], string] {
    const commands = this.#sim.commands({ ...this.#actor, force: true })
    const parsed = line.startsWith('/') ? parseLine(line, commands) : undefined
    const word = /\S*$/.exec(line)?.[0] ?? ''
    if (
      parsed &&
      line
        .slice(0, line.length - word.length)
        .trim()
        .split(/\s+/).length >= parsed.target.path.length &&
      line.includes(' ')
    ) {
      const labels = parsed.target.options.map(({ name }) => `${name}:`)
      return [labels.filter((label) => label.startsWith(word) && !line.includes(` ${label}`)), word]
    }
    const lines = [
      ...runnables(commands).map(({ path }) => `/${path.join(' ')} `),
      ...Object.keys(this.#actions).map((name) => `.${name} `),
    ]
    return [lines.filter((candidate) => candidate.startsWith(line)), line]
  }

  #help(): void {
    const rows = [
      ['/COMMAND name:value', 'run a slash command; Tab completes it, and /help lists them'],
      ['TEXT', 'say something in the channel'],
      ...Object.entries(this.#actions).map(([name, { argument = '', help }]) => [
        `.${name} ${argument}`,
        help,
      ]),
    ]
    const people = this.#sim.world.users.filter(({ id }) => id !== ids.bot)
    const channels = this.#sim.world.channels.filter(({ guildId }) => guildId)
    this.#host.print(
      [
        ...rows.map(([usage = '', help]) => `  ${usage.padEnd(21)}${help}`),
        `People: ${people.map(({ name, displayName }) => `${name} (${displayName})`).join(', ')}`,
        `Channels: ${channels.map(({ name }) => name).join(', ')}`,
      ].join('\n'),
    )
  }

  #become(name: string): void {
    const { id } = this.#sim.world.user(name)
    if (id === ids.bot) throw new UserError('Choose a person, not the bot. Type .help for the list.')
    this.#actor.user = id
  }

  #enter(name: string): void {
    this.#actor.channel = same(name, 'dm') ? 'dm' : this.#sim.world.channel(name).id
  }

  #join(name: string): void {
    this.#host.print(`${this.#sim.world.join(name).displayName} joined the server.`)
  }

  async #press(label: string): Promise<void> {
    const wanted = label.replace(/^\[(.*)\]$/, '$1')
    const [message, id] = this.#control(
      `button "${wanted}"`,
      (item) => item.type === Kind.Button && same(buttonName(item), wanted),
    )
    this.#follow(await this.#sim.click(message, id, { user: this.#actor.user, wait: false }))
  }

  async #choose(text: string): Promise<void> {
    const [message, id, menu] = this.#control('menu', (item) => SELECTS.includes(item.type))
    const values = this.#values(menu, text)
    this.#follow(await this.#sim.select(message, id, values, { user: this.#actor.user, wait: false }))
  }

  async #suggest(line: string): Promise<void> {
    const choices = await this.#sim.autocomplete(line, this.#actor)
    this.#host.print(choices.map(({ name, value }) => `  ${value}  ${name}`).join('\n') || 'No suggestions.')
  }

  async #menu(name: string): Promise<void> {
    const message = this.#latestHere()
    const onPerson = this.#sim.commands().some((command) => command.type === 2 && same(command.name, name))
    const target = onPerson ? message.author.id : message
    this.#follow(await this.#sim.contextMenu(name, target, { ...this.#actor, wait: false }))
  }

  /** Starts asking for a modal's fields, if that is how the bot answered. */
  #follow(opener: SimInteraction): void {
    if (!opener.modal) return
    const all = flatten(opener.modal.components)
    const fields = all
      .filter(({ custom_id }) => custom_id)
      .map((input) => ({
        label: all.find(({ component }) => component === input)?.label ?? input.label ?? '',
        input,
      }))
    this.#form = { opener, fields, answers: {} }
    this.#host.print(`${opener.modal.title} (Enter keeps a value as it is; .cancel closes the form)`)
  }

  async #fill(form: Form, answer: string): Promise<void> {
    const cancelled = same(answer, '.cancel')
    const input = form.fields[0]?.input
    if (input?.custom_id && answer && !cancelled)
      form.answers[input.custom_id] = await this.#entry(input, answer)
    form.fields.shift()
    if (form.fields.length > 0 && !cancelled) return
    this.#form = undefined
    if (!cancelled) await this.#sim.submit(form.opener, form.answers, { wait: false })
  }

  async #entry(input: Component, answer: string): Promise<ModalEntry> {
    if (input.type === Kind.TextInput) return answer
    if (input.type === Kind.Checkbox) {
      if (!/^(?:y|yes|true|n|no|false)$/i.test(answer)) throw new UserError('Type yes or no.')
      return /^[yt]/i.test(answer)
    }
    if (input.type !== Kind.FileUpload) return this.#values(input, answer)
    return Promise.all(
      splitList(answer).map(async (path) => {
        const content = await readFile(path).catch(() => undefined)
        if (!content) throw new UserError(`There is no file that can be read at ${path}.`)
        return { name: basename(path), content }
      }),
    )
  }

  /** A label may itself hold a comma, so the whole text is tried first. */
  #values(menu: Component, text: string): string[] {
    const byLabel = (name: string): string | undefined =>
      menu.options?.find(({ label }) => same(label, name))?.value
    return (byLabel(text) ? [text] : splitList(text)).map((name) => byLabel(name) ?? name)
  }

  #visible(): SimMessage[] {
    const { user } = this.#actor
    const channels = new Set(this.#sim.world.channels.map(({ id }) => id))
    return this.#sim.messages({
      where: ({ deleted, visibleTo = user, channel_id }) =>
        !deleted &&
        visibleTo === user &&
        channels.has(channel_id) &&
        this.#sim.world.access(user, channel_id).view,
    })
  }

  #latestHere(): SimMessage {
    const { user, channel } = this.#actor
    const here = channel === 'dm' ? this.#sim.world.dm(user).id : channel
    const message = this.#visible().findLast(({ channel_id, visibleTo }) => channel_id === here && !visibleTo)
    if (!message) throw new UserError('There is no message here yet.')
    return message
  }

  #control(what: string, matches: (item: Component) => boolean): [SimMessage, string, Component] {
    for (const message of this.#visible().reverse()) {
      const control = flatten(message.components).find((item) => item.custom_id && matches(item))
      if (control?.custom_id) return [message, control.custom_id, control]
    }
    throw new UserError(`No message that you can see has a ${what}.`)
  }
}
