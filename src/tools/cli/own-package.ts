import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export interface Manifest {
  name: string
  version: string
  files: string[]
  dependencies: Record<string, string>
  devDependencies: Record<string, string>
  [field: string]: unknown
}

/** The folder of the Cogwork package that is running: a checkout, or an installed copy. */
export const ownRoot: string = fileURLToPath(new URL('../../..', import.meta.url))

export const ownPackage: Manifest = JSON.parse(readFileSync(join(ownRoot, 'package.json'), 'utf8'))
