import { withTimeout } from '../../core/async.ts'
import { CogworkError, UserError } from '../../core/errors.ts'
import { randomId } from '../../core/ids.ts'
import { LIMITS } from '../../core/limits.ts'
import { truncate } from '../../discord/format.ts'
import { INTERACTION_TYPES, type Interaction } from '../../discord/interaction.ts'
import { DISCORD_LIMITS } from '../../discord/limits.ts'
import { OnCommand, OnComponent, OnModalSubmit } from '../../events/built-in.ts'
import { seal } from '../../events/event.ts'
import { describeError, log } from '../../telemetry/log.ts'
import { CommandContext } from '../api/context.ts'
import type { Failure } from '../api/definitions.ts'
import { Person } from '../api/person.ts'
import { Replies, type Responder } from '../api/replies.ts'
import type { CommandServices } from '../api/services.ts'
import { autocomplete } from './autocomplete.ts'
import { handlerScope } from './handler-scope.ts'
import { type Route, route } from './route.ts'

const REFERENCE_CHARS = 8
const ERROR_HANDLER_MS = 5000
/** A handler that waits for nothing ends within this many microtasks. Any number is correct; it affects only speed. */
const QUICK_TURNS = 40

const KINDS = {
  [INTERACTION_TYPES.command]: { kind: 'command', eventClass: OnCommand },
  [INTERACTION_TYPES.component]: { kind: 'component', eventClass: OnComponent },
  [INTERACTION_TYPES.modal]: { kind: 'modal', eventClass: OnModalSubmit },
}

type Outcome = 'ok' | 'refused' | 'error'

/**
 * Runs the handler for an interaction and sees that the person gets an answer. It resolves when all is done, and
 * never rejects. The runtime may still be loading: Discord's deadline is kept meanwhile.
 */
export async function dispatch(
  runtime: CommandServices | Promise<CommandServices>,
  interaction: Interaction,
  responder: Responder,
): Promise<void> {
  try {
    if (interaction.type === INTERACTION_TYPES.autocomplete) {
      responder.keepAlive?.()
      await autocomplete(runtime, interaction, responder)
    } else await new Dispatch(interaction, responder).run(runtime)
  } catch (error) {
    log('error', 'command', {
      outcome: 'unanswered',
      interactionId: interaction.id,
      error: describeError(error),
    })
  }
}

class Dispatch {
  readonly #interaction: Interaction
  readonly #responder: Responder
  readonly #replies: Replies
  readonly #startedAt = Date.now()
  #ended = false
  #timer: ReturnType<typeof setTimeout> | null = null
  #onOverdue: ((error: Error) => void) | undefined

  constructor(interaction: Interaction, responder: Responder) {
    this.#interaction = interaction
    this.#responder = responder
    this.#replies = new Replies(interaction, responder)
  }

  async run(loading: CommandServices | Promise<CommandServices>): Promise<void> {
    let thrown: { error: unknown } | undefined
    const work = this.#handle(loading).then(
      () => {
        this.#ended = true
      },
      (error: unknown) => {
        thrown = { error }
      },
    )
    // A timer and a waitUntil cost more than all of a quick handler, so they are left until it has to wait.
    for (let turn = 0; turn < QUICK_TURNS && !this.#ended; turn++) await undefined
    if (this.#ended) return
    this.#responder.keepAlive?.()
    this.#timer = setTimeout(() => this.#defer(), this.#startedAt + LIMITS.autoDeferMs - Date.now())
    await work
    clearTimeout(this.#timer)
    if (thrown) throw thrown.error
  }

  async #handle(loading: CommandServices | Promise<CommandServices>): Promise<void> {
    const replies = this.#replies
    // Until the command is known, a deferral is private: that can be made public later, and leaks nothing.
    replies.ephemeral = true
    const runtime = await loading
    const person = new Person(runtime, this.#interaction, handlerScope(runtime, this.#interaction))
    const found = route(person, replies)
    replies.ephemeral = found.ephemeral
    let failure: Failure | undefined
    try {
      await new Promise<void>((resolve, reject) => {
        this.#onOverdue = reject
        found.run().then(resolve, reject)
      })
      await replies.finish()
    } catch (error) {
      failure = {
        error,
        expected: error instanceof UserError,
        reference: randomId(REFERENCE_CHARS),
        cog: found.cog,
      }
    }
    const outcome = failure ? (failure.expected ? 'refused' : 'error') : 'ok'
    const recorded = this.#record(person, found, outcome, failure)
    const published = this.#publish(person, found, outcome)
    try {
      if (failure) await this.#explain(person, failure)
    } finally {
      const { name, cog } = found
      const unawaited = person.effects.finishWithWarnings(`The handler of ${name}`, { cog, name })
      if (unawaited) await unawaited
      await recorded
      await published
    }
  }

  #defer(): void {
    // If the deferral fails, so does the handler's reply, and that is reported.
    this.#replies.defer().catch(() => undefined)
    this.#timer = setTimeout(() => {
      const message = `The handler was still running after ${LIMITS.handlerMs} ms. Move long work into a job.`
      this.#onOverdue?.(new CogworkError('timeout', message))
    }, LIMITS.handlerMs - LIMITS.autoDeferMs)
  }

  /** Offers the failure to the cogs' error handlers, and answers by itself if none does. */
  async #explain(person: Person, failure: Failure): Promise<void> {
    const replies = this.#replies
    await replies.settled()
    replies.ephemeral = true
    const before = replies.count
    const ctx = new CommandContext(person, replies)
    const cogs = [...person.runtime.cogs.cogs.values()]
      .filter(({ name, onError }) => onError && !person.unloaded.has(name))
      .sort((a, b) => Number(b.name === failure.cog) - Number(a.name === failure.cog))
    for (const cog of cogs) {
      try {
        await withTimeout(Promise.resolve(cog.onError?.(ctx, failure)), ERROR_HANDLER_MS, () => undefined)
      } catch (error) {
        log('warn', 'command.error-handler', { cog: cog.name, error: describeError(error) })
      }
      await replies.settled()
      if (replies.count > before) return
    }
    const { error, reference } = failure
    const text = error instanceof UserError && error.message.trim()
    await replies.reply(
      text
        ? truncate(text, DISCORD_LIMITS.contentChars)
        : `Something went wrong. Reference: \`${reference}\``,
    )
  }

  #record(
    { runtime, scope }: Person,
    { name, cog }: Route,
    outcome: Outcome,
    failure?: Failure,
  ): Promise<void> {
    // A refusal's message may quote what the person typed, so only its code is logged.
    const refusal = failure?.error instanceof UserError ? failure.error.code : undefined
    const { kind } = KINDS[this.#interaction.type as keyof typeof KINDS]
    const durationMs = Date.now() - this.#startedAt
    return runtime.telemetry.record(
      {
        event: 'command',
        outcome,
        kind,
        cog,
        name,
        scope,
        durationMs,
        code: refusal,
        reference: failure?.reference,
      },
      outcome === 'error' ? (failure?.error ?? new Error('The handler threw an empty value.')) : undefined,
    )
  }

  async #publish({ runtime, scope, user }: Person, { name }: Route, outcome: Outcome): Promise<void> {
    const { type, id } = this.#interaction
    const interaction = { ...this.#interaction, token: undefined } as never
    const data = { interaction, name, userId: user.id, outcome }
    const envelope = seal(new KINDS[type as keyof typeof KINDS].eventClass(data), {
      id: `interaction:${id}`,
      scope,
    })
    if (!runtime.publisher.isWanted(envelope)) return
    try {
      const { inline } = await runtime.publisher.publish([envelope])
      await inline
    } catch (error) {
      await runtime.telemetry.record({ event: 'event', outcome: 'error', name: envelope.name, scope }, error)
    }
  }
}
