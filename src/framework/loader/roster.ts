// Gathers the cogs as they load. Where an author's cog and a built-in want the same, the built-in gives way.

import type { AnyCommand } from '../commands/api/definitions.ts'
import { commandKeys } from '../commands/compile/keys.ts'
import { SERVICES } from '../context/registry.ts'
import type { CogReport } from '../core/load-report.ts'
import type { Contribution } from './catalog.ts'
import { Claims, commandClaim, entryClaim, excessOf, vitalClaims } from './claims.ts'

interface Member {
  contribution: Contribution
  report: CogReport
  builtIn: boolean
}

export class Roster {
  readonly #members: Member[] = []
  readonly #authors = new Claims()
  readonly #builtIns = new Claims()

  /** Adds all of a file's cogs, or throws and adds none. `reports` has one for each, which `settle` may amend. */
  add(contributions: Contribution[], reports: CogReport[], builtIn: boolean): void {
    const claims = builtIn ? this.#builtIns : this.#authors
    claims.add(contributions)
    for (const [index, contribution] of contributions.entries())
      this.#members.push({ contribution, builtIn, report: reports[index] as CogReport })
  }

  /** A service of the cogs added so far. */
  service(name: string): unknown {
    const claim = entryClaim({ registry: SERVICES, name })
    const holder = this.#authors.holderOf(claim) ?? this.#builtIns.holderOf(claim)
    return holder?.cog.provides?.find((entry) => entryClaim(entry) === claim)?.value
  }

  /** The cogs that stay, in the order added. Each report says what was taken from or by its cog. */
  settle(): Contribution[] {
    const registered = [...this.#authors.commands]
    const crowded = excessOf([...registered, ...this.#builtIns.commands]) !== undefined
    return this.#members.flatMap((member) => {
      if (!member.builtIn) return member.contribution
      return this.#isReplaced(member) ? [] : this.#trimmed(member, crowded ? registered : undefined)
    })
  }

  /** Whether an author has the name. If so, their cog's report is told what follows. */
  #isTaken(claim: string, consequence: string): boolean {
    const holder = this.#authors.holderOf(claim)
    if (!holder) return false
    const winner = this.#members.find(({ contribution }) => contribution === holder)
    winner?.report.warnings.push(`It has ${claim}, ${consequence}.`)
    return true
  }

  #isReplaced({ contribution, report }: Member): boolean {
    const consequence = `so the built-in cog ${contribution.cog.name} is not loaded`
    const claim = vitalClaims(contribution).find((one) => this.#isTaken(one, consequence))
    if (!claim) return false
    const reason = `${this.#authors.holderOf(claim)?.path} has ${claim}, and takes its place.`
    Object.assign(report, { status: 'ignored', code: 'replaced', reason, warnings: [] })
    return true
  }

  /** Without the commands and entries that authors have, and without commands for which `registered` has no room. */
  #trimmed({ contribution, report }: Member, registered?: AnyCommand[]): Contribution {
    const { cog } = contribution
    const consequence = `which replaces that of the built-in cog ${cog.name}`
    const isFree = (claim: string): boolean => !this.#isTaken(claim, consequence)
    const commands = (cog.commands ?? []).flatMap((command): AnyCommand[] => {
      const [named, ...aliased] = commandKeys(command).map((key) => isFree(commandClaim(key)))
      if (!named) return []
      const kept = aliased.every(Boolean)
        ? command
        : { ...command, aliases: command.aliases?.filter((_, index) => aliased[index]) }
      const entries = commandKeys(kept).map(() => kept)
      if (registered && excessOf([...registered, ...entries])) {
        report.warnings.push(`Its command ${command.name} is left out: the bot has as many as Discord takes.`)
        return []
      }
      registered?.push(...entries)
      return [kept]
    })
    return {
      ...contribution,
      cog: { ...cog, commands, provides: cog.provides?.filter((entry) => isFree(entryClaim(entry))) },
      commands: commands.flatMap((command) =>
        commandKeys(command).map((key): [string, AnyCommand] => [key, command]),
      ),
    }
  }
}
