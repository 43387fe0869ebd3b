// What the outline of a document and the repair of its items have in common.

/** Finds the next place of `needle`, or Infinity. Asked for rising places, it reads the text only once. */
export function finder(text: string, needle: string): (from: number) => number {
  let found = -1
  return (from) => {
    if (found < from) found = text.indexOf(needle, from)
    if (found === -1) found = Infinity
    return found
  }
}

export const CDATA = { open: '<![CDATA[', close: ']]>' }
export const COMMENT = { open: '<!--', close: '-->' }
