/** As in a `Rule`, the hint is something that any text the pattern could match must hold. */
export type Rewrite = [
  hint: RegExp,
  source: string,
  to: string | ((match: string, ...groups: string[]) => string),
]

/** Rewrites by name, in the order in which they are applied. */
export type Rewrites = Record<string, Rewrite>

export const words = (source: string): string => `\\b(?:${source})\\b`
