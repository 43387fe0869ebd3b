// A doc comment is what an author sees in the editor.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { REPO } from '../../scripts/release.ts'
import { entryFiles } from './from-files.ts'
import { findUncommented } from './types/comments.ts'
import { openCompiler } from './types/read.ts'

function uncommentedIn(files: string[]) {
  using compiler = openCompiler(join(REPO, 'tsconfig.base.json'), files)
  return findUncommented(compiler.checker, files)
}

test('every public export, and every public member of one, has a doc comment', () => {
  const missing = uncommentedIn(Object.values(entryFiles(REPO, 'types'))).map(
    ({ name, file, line }) => `${relative(REPO, file)}:${line} ${name}`,
  )
  expect(missing).toEqual([])
})

test('a missing comment is found, and an inherited one counts', () => {
  const folder = mkdtempSync(join(tmpdir(), 'cogwork-comments-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const file = join(folder, 'entry.mts')
  writeFileSync(
    file,
    `// Not a doc comment.
    export function bare() {}
    /** A job. */
    export class Job {
      static type = ''
      #secret = 1
      private hidden = 2
      /** @internal */
      poke() {}
      /** Runs. */
      run() {}
      stop() {}
    }
    /** A reminder. */
    export class Reminder extends Job {
      run() {}
    }
    export interface Options {
      delay?: number
    }
    /** The kinds. */
    export const option = {
      most: 25,
      text: () => '',
    }`,
  )
  expect(
    uncommentedIn([file])
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['Job.stop', 'Job.type', 'Options', 'Options.delay', 'bare', 'option.text'])
})
