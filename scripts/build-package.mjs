// Compiles src/ to dist/, file for file, for the published package. npm runs it as `prepare`.
import { execFileSync } from 'node:child_process'
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc')
// `prepare` also runs on every install, which a type error in a cog must not break: `npm run typecheck` checks.
const emit = ['--noEmit', 'false', '--noCheck', '--declaration', '--rootDir', 'src', '--outDir', 'dist']

rmSync(join(root, 'dist'), { recursive: true, force: true })
// Each project imports a few files of the next, which writes them again with their own types.
for (const project of [
  'src/tools/pages/parts',
  'src/tools/runtime/meter',
  'src/tools',
  'scripts/tsconfig.package.json',
]) {
  execFileSync(process.execPath, [tsc, '-p', project, ...emit], { cwd: root, stdio: 'inherit' })
}
cpSync(join(root, 'src'), join(root, 'dist'), {
  recursive: true,
  filter: (path) => !/(\.tsx?|tsconfig\.json)$/.test(path),
})

// @discordjs/core's types import @discordjs/rest's, which would bring Node's globals into every Worker's project and
// change what `setTimeout` returns there. So the package carries them with that one import replaced.
const core = fileURLToPath(import.meta.resolve('@discordjs/core/http-only')).replace(/\.mjs$/, '.d.mts')
const restImport = "import { REST, RequestData, RawFile } from '@discordjs/rest';"
const declarations = readFileSync(core, 'utf8')
if (!declarations.includes(restImport)) throw new Error(`${core} no longer begins as this script expects.`)
const standIns = `// From @discordjs/core, by its contributors, under the Apache License 2.0. Changed: the three types below were imports.
type REST = unknown;
interface RequestData { reason?: string | undefined; signal?: AbortSignal | undefined }
interface RawFile { name: string; data: Uint8Array | boolean | number | string; key?: string; contentType?: string }`
writeFileSync(join(root, 'dist/framework/discord/api-types.d.ts'), declarations.replace(restImport, standIns))

// `cogwork/cogs` lists the compiled cogs, so it is written last.
const { writeCogIndex } = await import('../dist/tools/build/index.js')
await writeCogIndex(join(root, 'dist', 'cogs'))
