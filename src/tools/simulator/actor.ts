import { refuse } from './errors.ts'
import type { Place } from './interactions/delivery.ts'
import { ids } from './world/default-world.ts'
import type { World } from './world/world.ts'

/** Who does something, and where. People and channels are given by id or name. */
export interface Actor {
  /** Default `member`; for a component, whoever the message answered. */
  user?: string
  /** Default `general`. `dm` is the person's DM with the bot. */
  channel?: string
  /** The language of their Discord, such as `de`. Default `en-US`. */
  locale?: string
  /** Skips the client's checks of who may use what, as a server's override or a forged request would. */
  force?: boolean
  /** false resolves at the first response, without waiting for a deferred reply. */
  wait?: boolean
}

export function placeOf(world: World, actor: Actor): Place {
  const user = world.user(actor.user ?? ids.member)
  const channel = actor.channel === 'dm' ? world.dm(user) : world.channel(actor.channel ?? ids.general)
  if (!actor.force && !world.canRead(user.id, channel))
    refuse(`${user.displayName} cannot see #${channel.name}.`)
  return { user, channel }
}
