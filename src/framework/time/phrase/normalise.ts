const FRACTIONS: Record<string, string> = { '½': '.5', '¼': '.25', '¾': '.75' }
/** The zero of each script whose digits NFKC leaves alone: Arabic, Persian, Devanagari, Bengali and Thai. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50]

function plainDigit(digit: string): string {
  const value = ZEROS.map((zero) => (digit.codePointAt(0) ?? 0) - zero).find(
    (found) => found >= 0 && found <= 9,
  )
  return String(value ?? digit)
}

/** Removes differences of case, spacing, width and script. */
export function plainText(text: string): string {
  return (/^[ -~]*$/.test(text) ? text : toAscii(text))
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^["'`“]+ ?(.*?) ?["'`”]+$/, '$1')
}

/** Gives the ASCII form of whatever has one. */
function toAscii(text: string): string {
  return (
    text
      .replace(/(?:(\d) ?)?([½¼¾])/g, (_, whole = '0', part: string) => `${whole}${FRACTIONS[part]}`)
      // NFKC would turn 10² into 102.
      .replace(/[^\p{No}]+/gu, (run) => run.normalize('NFKC'))
      .replace(/\p{Cf}/gu, '')
      .replace(/(?![0-9])\p{Nd}/gu, plainDigit)
      .replace(/[\p{Pd}−]/gu, '-')
      .replace(/[‘’]/g, "'")
  )
}
