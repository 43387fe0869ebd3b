// A checkout's public surface, and its record on disk.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { run } from '../../scripts/release.ts'
import type { Facts } from './facts.ts'
import { botFacts, observe } from './from-bot.ts'
import {
  classFacts,
  commandLineFacts,
  describeCommandLine,
  entryFiles,
  logTableFacts,
  readSources,
  settingFacts,
} from './from-files.ts'
import { openCompiler } from './types/read.ts'
import type { Definition, Types } from './types/shape.ts'

export interface Surface {
  facts: Facts
  types: Types
}

export const recordPath = (version: string): string =>
  join(import.meta.dirname, `fixtures/data/${version}.json`)

const load = (file: string) => import(pathToFileURL(file).href)

/** Reads the checkout at `root`, with its own tools. `seen` is what the facts were made from. */
export async function readSurface(root: string) {
  // `cogwork/cogs` is a list that the build writes.
  if (!existsSync(join(root, '.cogwork/cogs.ts')))
    await run(root, process.execPath, 'bin/cogwork.js', 'build')
  const [typed, inWorkerd, inNode] = ['types', 'workerd', 'node'].map((condition) =>
    entryFiles(root, condition),
  )

  const { startBot } = await load(inNode['cogwork/testing'])
  const bot = await startBot({
    root,
    extraCogs: [join(import.meta.dirname, 'fixtures/noisy.ts')],
    // With these, every built-in cog loads.
    settings: { GATEWAY_INTENTS: 'GUILDS,GUILD_MEMBERS' },
  })
  const [observed, cli] = await Promise.all([observe(bot), describeCommandLine(root)]).finally(() =>
    bot.close(),
  )
  const seen = { ...observed, cli, sources: readSources(root) }

  const files = [typed, inWorkerd, inNode].flatMap(Object.values)
  const compiler = openCompiler(join(root, 'tsconfig.base.json'), [...new Set(files)])
  const exportFacts = (runtime: string, entries: Record<string, string>): Facts =>
    Object.fromEntries(Object.keys(compiler.read(entries).values).map((name) => [`${runtime} ${name}`, {}]))
  const facts: Facts = {
    ...exportFacts('workerd', inWorkerd),
    ...exportFacts('node', inNode),
    ...classFacts(await load(inNode.cogwork)),
    ...botFacts(seen),
    ...commandLineFacts(cli),
    ...settingFacts(seen.sources),
    ...logTableFacts(root),
  }
  return { facts, types: compiler.read(typed), seen, [Symbol.dispose]: compiler[Symbol.dispose] }
}

/** A surface as JSON, one fact or type to a line, with every definition that its exports lead to. */
export function toRecord({ facts, types }: Surface): string {
  const definitions: Record<string, Definition> = {}
  const follow = (value: unknown) => {
    for (const [, name] of JSON.stringify(value).matchAll(/"(?:named|base)":"([^"]+)"/g)) {
      if (definitions[name]) continue
      definitions[name] = types.definition(name)
      follow(definitions[name])
    }
  }
  follow([types.values, types.types])
  // Terms that say nothing are left out.
  const terse = (key, value) =>
    (key === 'required' && !value) || (key === 'only' && JSON.stringify(value) === '{}') ? undefined : value
  const sections = Object.entries({ facts, values: types.values, types: types.types, definitions }).map(
    ([section, entries]) => {
      const lines = Object.keys(entries)
        .sort()
        .map((key) => `${JSON.stringify(key)}: ${JSON.stringify(entries[key], terse)}`)
      return `"${section}": {\n${lines.join(',\n')}\n}`
    },
  )
  return `{\n${sections.join(',\n')}\n}\n`
}

export function fromRecord(text: string): Surface {
  const { facts, values, types, definitions } = JSON.parse(text)
  return { facts, types: { values, types, definition: (name) => definitions[name] } }
}

export const readRecord = (version: string): Surface => fromRecord(readFileSync(recordPath(version), 'utf8'))
