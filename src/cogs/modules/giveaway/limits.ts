import type { Config } from 'cogwork'

export const MOST_WINNERS = 50
export const PRIZE_CHARS = 200
/** The least time between two edits of a post's count. */
export const REFRESH_MS = 15_000
/** How long after its end a giveaway can be rerolled. Then it is deleted, with its entries. */
export const KEPT_DAYS = 30

export interface Limits {
  perServer: number
  entrants: number
}

export const limitsOf = (config: Config): Limits => ({
  perServer: config.integer('GIVEAWAY_MAX_PER_SERVER', 25, 1),
  entrants: config.integer('GIVEAWAY_MAX_ENTRANTS', 20_000, 1),
})
