// `npm run surface:record -- VERSION`: writes the record of a release, from its commit.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildRelease, RELEASES } from '../../scripts/release.ts'
import { REQUESTS } from './from-bot.ts'
import { readSurface, recordPath, toRecord } from './surface.ts'

function refuse(message: string): never {
  console.error(message)
  process.exit(1)
}

const [version = ''] = process.argv.slice(2)
if (!Object.hasOwn(RELEASES, version)) {
  refuse(`Give a version from RELEASES in scripts/release.ts: ${Object.keys(RELEASES).join(', ')}.`)
}
const { root } = await buildRelease(RELEASES[version])

const documented = readFileSync(join(root, 'docs/api.md'), 'utf8').matchAll(/^\| `([A-Z]+ \/\S+)`/gm)
const untried = [...documented]
  .map(([, route]) => route)
  .filter(
    (route) =>
      !REQUESTS.some((request) => new RegExp(`^${route.replace(/:\w+/g, '[^/]+')}($|[ ?])`).test(request)),
  )
if (untried.length > 0) refuse(`Add requests to test/surface/from-bot.ts for ${untried.join(', ')}.`)

using surface = await readSurface(root)
// A request for a later release's route is no part of this one.
const facts = Object.fromEntries(
  Object.entries(surface.facts).filter(([name, { is }]) => !(name.startsWith('route ') && is === 404)),
)
writeFileSync(recordPath(version), toRecord({ ...surface, facts }))
console.log(`Wrote ${recordPath(version)}`)
