import { lengths } from './lengths.ts'
import { numbers } from './numbers.ts'
import { fillers, punctuation } from './punctuation.ts'
import type { Rewrite } from './rewrite.ts'
import { clockWords, dayWords, repeatWords, singleWords, zoneWords } from './synonyms.ts'

let rewrites: Rewrite[] | undefined

/** Turns number words into digits, and other spellings into the ones that the grammar knows. */
export function standardWords(text: string): string {
  rewrites ??= [
    punctuation,
    singleWords,
    fillers,
    numbers,
    zoneWords,
    clockWords,
    dayWords,
    repeatWords,
    lengths,
  ].flatMap((stage) => Object.values(stage()))
  return rewrites.reduce(
    (result, [hint, source, to]) =>
      hint.test(result) ? result.replace(new RegExp(source, 'g'), to as string).trim() : result,
    text.trim(),
  )
}
