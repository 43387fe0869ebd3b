import type { AnyCommand, Place } from '../api/definitions.ts'

/** In the order of Discord's numbers for them. */
export const PLACES: readonly Place[] = ['guild', 'bot-dm', 'private']

/** Where a command can be used. Levels HIGH and HIGHEST exist only in servers. */
export function placesOf({ contexts, installs, level }: AnyCommand): readonly Place[] {
  if (contexts) return contexts
  if (level === 'HIGH' || level === 'HIGHEST') return ['guild']
  return installs?.includes('user') ? PLACES : ['guild', 'bot-dm']
}
