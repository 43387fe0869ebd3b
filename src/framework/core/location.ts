/** D1 and each object stay near whoever first asks for them. Discord calls from eastern North America. */
export const NEAR_DISCORD = { locationHint: 'enam' } as const
