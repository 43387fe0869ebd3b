// The names of the months in other languages, from the runtime's own locale data.
const LOCALES = 'de de-AT fr es pt it nl ca ro sv da nb fi pl cs sk hr hu tr id ru uk bg el'.split(' ')
const SHORTEST_NAME = 3

let names: [name: string, month: number][] | undefined

const fold = (word: string): string => word.toLowerCase().normalize('NFD').replace(/\P{L}/gu, '')

/** The month, from 0, that a word names or begins to name. Where languages disagree, as on `lip`, there is none. */
export function monthOf(word: string): number | undefined {
  names ??= LOCALES.flatMap(namesIn)
  const folded = fold(word)
  if (folded.length < SHORTEST_NAME) return undefined
  const only = (fits: (name: string) => boolean): number | undefined => {
    const [month, another] = new Set(names?.filter(([name]) => fits(name)).map(([, month]) => month))
    return another === undefined ? month : undefined
  }
  return only((name) => name === folded) ?? only((name) => name.startsWith(folded))
}

// With a day beside it, a name has the form that dates use.
function namesIn(locale: string): [string, number][] {
  const forms: Intl.DateTimeFormatOptions[] = [
    { month: 'long', day: 'numeric' },
    { month: 'long' },
    { month: 'short' },
  ]
  return forms.flatMap((form) => {
    const format = new Intl.DateTimeFormat(locale, { ...form, timeZone: 'UTC' })
    return Array.from({ length: 12 }, (_, month): [string, number] => {
      const parts = format.formatToParts(Date.UTC(2026, month, 15))
      return [fold(parts.find(({ type }) => type === 'month')?.value ?? ''), month]
    })
  })
}
