// The names that cogs lay claim to, and Discord's limit on how many commands there are.

import type { AnyCommand } from '../commands/api/definitions.ts'
import { CogworkError } from '../core/errors.ts'
import type { Contribution } from './catalog.ts'

/** How many commands of each type Discord takes for one application. */
const COMMAND_TOTALS = [
  { label: 'slash', kinds: ['command', 'group'], max: 100 },
  { label: 'user', kinds: ['user'], max: 15 },
  { label: 'message', kinds: ['message'], max: 15 },
]

/** The type of which there are too many, if any. `commands` has one entry for each name and each alias. */
export function excessOf(commands: AnyCommand[]): { label: string; count: number; max: number } | undefined {
  return COMMAND_TOTALS.map(({ label, kinds, max }) => ({
    label,
    max,
    count: commands.filter(({ kind }) => kinds.includes(kind)).length,
  })).find(({ count, max }) => count > max)
}

export const commandClaim = (key: string): string => `the command ${key}`

export const entryClaim = ({ registry, name }: { registry: string; name: string }): string =>
  `the entry ${name} in ${registry}`

/** The names that a cog's own code and stored state refer to, so that it cannot work without one. */
export function vitalClaims({ cog, schema, jobs, listeners, declarations }: Contribution): string[] {
  return [
    `the cog name ${cog.name}`,
    ...(cog.components ?? []).map(({ id }) => `the component ${id}`),
    ...listeners.map(({ name }) => `the listener name ${name}`),
    ...jobs.map(({ jobClass }) => `the job type ${jobClass.type}`),
    ...(schema?.tables ?? []).map(({ name }) => `the table ${name.toLowerCase()}`),
    ...declarations.map(({ key }) => `the scheduled job ${key}`),
  ]
}

function claimsOf(contribution: Contribution): string[] {
  return vitalClaims(contribution)
    .toSpliced(1, 0, ...contribution.commands.map(([key]) => commandClaim(key)))
    .concat((contribution.cog.provides ?? []).map(entryClaim))
}

const describe = ({ cog, path }: Contribution): string => `${cog.name} (${path})`

/** What a set of cogs has claimed. No two of them may claim the same. */
export class Claims {
  /** One for each name and each alias. */
  readonly commands: AnyCommand[] = []
  readonly #holders = new Map<string, Contribution>()

  holderOf(claim: string): Contribution | undefined {
    return this.#holders.get(claim)
  }

  /** Takes all of a file's claims, or none: a name that is taken, or one command too many, throws. */
  add(contributions: Contribution[]): void {
    const claimed = new Map<string, Contribution>()
    for (const claimant of contributions) {
      for (const claim of claimsOf(claimant)) {
        const holder = this.#holders.get(claim) ?? claimed.get(claim)
        if (holder) {
          const [first, second] = [describe(holder), describe(claimant)]
          throw new CogworkError(
            'conflict',
            first === second
              ? `The cog ${first} has ${claim} twice.`
              : `The cogs ${first} and ${second} both claim ${claim}.`,
          )
        }
        claimed.set(claim, claimant)
      }
    }
    const added = contributions.flatMap(({ commands }) => commands.map(([, command]) => command))
    const excess = excessOf([...this.commands, ...added])
    if (excess) {
      const { count, label, max } = excess
      const remedy = label === 'slash' ? 'Remove some, or put them in a group.' : 'Remove some.'
      throw new CogworkError(
        'invalid-command',
        `With this cog the bot has ${count} ${label} commands, counting aliases, and Discord's limit is ${max}. ${remedy}`,
      )
    }
    for (const [claim, claimant] of claimed) this.#holders.set(claim, claimant)
    this.commands.push(...added)
  }
}
