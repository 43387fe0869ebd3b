const START = Date.UTC(2026, 0)

/** Item number `n`, published `n` hours into the year. */
export const item = (n, changes = {}) => ({
  id: `id-${n}`,
  link: `https://example.com/${n}`,
  title: `Title ${n}`,
  summary: `Text ${n}`,
  content: '',
  categories: [],
  publishedAt: START + n * 3_600_000,
  ...changes,
})

/** The numbers from `first` to `last`, in either direction. */
export const range = (first, last) =>
  Array.from({ length: Math.abs(last - first) + 1 }, (_, step) => first + step * Math.sign(last - first))
