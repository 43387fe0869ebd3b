import { type BaseContext, service } from 'cogwork'

export interface ZoneChoice {
  /** An IANA name, or a fixed offset such as `+05:30`. */
  zone: string
  /** Whose setting it is. `default` means that nobody set one, and the zone is UTC. */
  source: 'member' | 'server' | 'default'
}

export interface Timezones {
  /** The zone in which to read the times that a person types: their own, else the server's, else UTC. */
  zoneOf(ctx: BaseContext): Promise<ZoneChoice>
}

export const timezones = service<Timezones>('timezones')

export const NO_ZONE: ZoneChoice = { zone: 'UTC', source: 'default' }
