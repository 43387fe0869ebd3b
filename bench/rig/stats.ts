/** The nearest-rank percentile: always a value that was measured. */
export function percentile(values: number[], percent: number): number {
  const value = values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((values.length * percent) / 100) - 1)]
  if (value === undefined) throw new RangeError('Nothing was measured.')
  return value
}

export function median(values: number[]): number {
  const negated = values.map((value) => -value)
  return (percentile(values, 50) - percentile(negated, 50)) / 2
}

export function figure(value: number, digits = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits })
}

/** The median, with the least and the greatest. */
export function spread(values: number[], digits = 0): string {
  const [middle, low, high] = [median(values), Math.min(...values), Math.max(...values)]
  return `${figure(middle, digits)} (${figure(low, digits)} to ${figure(high, digits)})`
}

export const pluck = <Key extends string>(samples: Record<Key, number>[], key: Key): number[] =>
  samples.map((sample) => sample[key])

/** Pairs two series round by round, so that what slowed both in one round cancels out. */
export function paired(
  ours: number[],
  theirs: number[],
  combine = (a: number, b: number) => a / b,
): number[] {
  return ours.map((value, round) => combine(value, theirs[round] as number))
}

/** Measures each contender once a round. Each round starts one place further on, so that none is always first. */
export async function interleave<Name extends string, Contender, Sample>(
  contenders: Record<Name, Contender>,
  rounds: number,
  measure: (contender: Contender, round: number) => Promise<Sample>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[]
  const samples = Object.fromEntries(names.map((name) => [name, [] as Sample[]])) as Record<Name, Sample[]>
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length] as Name
      samples[name].push(await measure(contenders[name], round))
    }
  }
  return samples
}

/** Runs `work` for every item, `width` at a time. */
export async function inParallel<T>(
  items: T[],
  width: number,
  work: (item: T) => Promise<unknown>,
): Promise<void> {
  const queue = items.values()
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item)
  }
  await Promise.all(Array.from({ length: width }, lane))
}
