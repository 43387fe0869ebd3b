// Finds the handler that an interaction is for.

import type { APIMessageComponentInteraction, APIModalSubmitInteraction } from 'discord-api-types/v10'
import { UserError } from '../../core/errors.ts'
import { INTERACTION_TYPES } from '../../discord/interaction.ts'
import { deliverComponent } from '../../jobs/api/components.ts'
import { NOTICE_BUTTONS } from '../../jobs/api/job-stub.ts'
import { log } from '../../telemetry/log.ts'
import { CommandContext, ComponentContext, ModalContext } from '../api/context.ts'
import { JOB_HANDLER_ID, splitCustomId } from '../api/custom-id.ts'
import { pressNoticeButton } from '../api/notice-buttons.ts'
import type { Person } from '../api/person.ts'
import {
  type CommandData,
  findInvocation,
  type Invocation,
  outOfDate,
  readOptions,
  readTarget,
} from '../api/read-input.ts'
import { EPHEMERAL, type Replies } from '../api/replies.ts'
import { COMMAND_TYPES, commandKey } from '../compile/keys.ts'
import { admit, checkPlace, spendCooldown } from './admit.ts'

export interface Route {
  /** The command with its subcommand, or the handler's id. It comes from the code, so it is safe to log. */
  name: string
  cog?: string
  /** The default visibility of its replies. */
  ephemeral: boolean
  run(): Promise<void>
}

const refusing = (error: UserError, cog?: string): Route => ({
  name: 'unknown',
  cog,
  ephemeral: true,
  run: () => Promise.reject(error),
})

export function route(person: Person, replies: Replies): Route {
  return person.interaction.type === INTERACTION_TYPES.command
    ? routeCommand(person, replies)
    : routeComponent(person, replies)
}

export function findCommand({ runtime, interaction }: Person) {
  const data = interaction.data as CommandData
  const type = data.type ?? COMMAND_TYPES.command
  const entry = runtime.cogs.commands.get(commandKey(type, data.name))
  if (!entry || COMMAND_TYPES[entry.command.kind] !== type) return undefined
  const invocation = findInvocation(entry.command, data)
  return invocation && { cog: entry.cog, top: entry.command, data, ...invocation }
}

export const nameOf = (path: Invocation['path']): string => path.map(({ name }) => name).join(' ')

function routeCommand(person: Person, replies: Replies): Route {
  const found = findCommand(person)
  if (!found) return refusing(outOfDate())
  const { cog, top, data, path, command, given } = found
  return {
    name: nameOf(path),
    cog: cog.name,
    ephemeral: path.findLast(({ ephemeral }) => ephemeral !== undefined)?.ephemeral ?? false,
    async run() {
      const ctx = new CommandContext(person, replies)
      checkPlace(top, person)
      await admit(person, ctx, cog, path)
      const input = command.kind === 'command' ? readOptions(command, given, data) : readTarget(command, data)
      // Last, so that a refused attempt uses up nothing.
      for (const [depth, step] of path.entries()) {
        if (step.cooldown)
          await spendCooldown(person, `${top.kind}/${nameOf(path.slice(0, depth + 1))}`, step)
      }
      await command.run(ctx, input)
    },
  }
}

function routeComponent(person: Person, replies: Replies): Route {
  const { runtime, scope } = person
  const interaction = person.interaction as APIMessageComponentInteraction | APIModalSubmitInteraction
  const { id, values } = splitCustomId(interaction.data.custom_id)
  if (id === JOB_HANDLER_ID) {
    return {
      name: id,
      ephemeral: true,
      run: async () => replies.relay(await deliverComponent(runtime, interaction, scope)),
    }
  }
  if (id === NOTICE_BUTTONS)
    return { name: id, ephemeral: true, run: () => pressNoticeButton(person, replies, values) }
  const kind = interaction.type === INTERACTION_TYPES.modal ? 'modal' : 'component'
  const entry = runtime.cogs.components.get(id)
  if (entry?.handler.kind !== kind) {
    log('warn', 'command.no-handler', {
      kind,
      id,
      reason: `No loaded cog lists this ${kind} under components.`,
    })
    return refusing(
      new UserError('That no longer works. Run its command again.', { code: 'unknown-component' }),
    )
  }
  const { cog, handler } = entry
  return {
    name: id,
    cog: cog.name,
    ephemeral: handler.ephemeral ?? Boolean((interaction.message?.flags ?? 0) & EPHEMERAL),
    async run() {
      const ctx = kind === 'modal' ? new ModalContext(person, replies) : new ComponentContext(person, replies)
      await admit(person, ctx, cog, [handler])
      await spendCooldown(person, `${kind}/${id}`, handler)
      // A message can be older than an argument that was added since. Its value is then empty.
      const args = (handler.args ?? []).map((name, index) => [name, values[index] ?? ''])
      await handler.run(ctx, Object.fromEntries(args))
    },
  }
}
