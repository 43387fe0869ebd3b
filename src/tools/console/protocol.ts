// What the console's server adds to the Worker's own answers.

/** The runs of one hour, by job type. */
export interface Hour {
  from: number
  runs: Record<string, number>
}
