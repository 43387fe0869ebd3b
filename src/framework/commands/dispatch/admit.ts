// What stands between a person and a handler. Discord's own settings can be overridden, so none is relied on.

import { needsLevel } from '../../access/grants.ts'
import { UserError } from '../../core/errors.ts'
import { atLeast } from '../../core/levels.ts'
import { spend } from '../../db/rate-windows.ts'
import { timestamp } from '../../discord/format.ts'
import { parseDuration } from '../../time/index.ts'
import type { BaseContext } from '../api/context.ts'
import type { AnyCommand, Place, Rules } from '../api/definitions.ts'
import type { Person } from '../api/person.ts'
import { PLACES, placesOf } from '../compile/places.ts'

const PLACE_NAMES: Record<Place, string> = {
  guild: 'in a server',
  'bot-dm': 'in a DM with the bot',
  private: 'in DMs between people',
}

export function checkPlace(command: AnyCommand, { interaction, botPresent }: Person): void {
  const here = interaction.guild_id ? 'guild' : botPresent ? 'bot-dm' : 'private'
  const places = placesOf(command)
  if (places.includes(here)) return
  const names = PLACES.filter((place) => places.includes(place)).map((place) => PLACE_NAMES[place])
  throw new UserError(`That command works only ${names.join(' or ')}.`, { code: 'wrong-place' })
}

/** Throws a UserError unless the cog is on here and the person passes each level and check along the path. */
export async function admit(
  person: Person,
  ctx: BaseContext,
  cog: { name: string; hidden?: boolean },
  path: readonly Rules[],
): Promise<void> {
  let needed = cog.hidden ? 'HIGH' : ('LOW' as NonNullable<Rules['level']>)
  for (const { level } of path) if (level && atLeast(level, needed)) needed = level
  if (needed !== 'LOW') {
    const { level } = await person.actor()
    if (!atLeast(level, needed)) throw needsLevel(needed, level)
  }
  person.unloaded = await person.runtime.unloaded(person.scope)
  if (person.unloaded.has(cog.name)) {
    throw new UserError(`The ${cog.name} cog is switched off in this server.`, { code: 'cog-off' })
  }
  for (const { checks = [] } of path) {
    for (const check of checks) {
      const verdict = await check(ctx)
      if (verdict === true) continue
      throw new UserError((typeof verdict === 'string' && verdict) || 'You cannot use that here.', {
        code: 'check-failed',
      })
    }
  }
}

/** Counts one use against the cooldown of the command or handler that `name` identifies. */
export async function spendCooldown(person: Person, name: string, { cooldown }: Rules): Promise<void> {
  if (!cooldown) return
  const { per, uses = 1, by = 'user' } = cooldown
  const sharer = { user: person.user.id, channel: person.channelId, scope: '' }[by]
  const key = `cooldown/${person.scope}/${sharer}/${name}`
  const resetsAt = await spend(person.runtime.db, key, uses, parseDuration(per))
  if (resetsAt === null) return
  throw new UserError(`That is cooling down. Try again ${timestamp(resetsAt + 999, 'R')}.`, {
    code: 'cooldown',
  })
}
