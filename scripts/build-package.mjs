// Compiles src/ to dist/, file for file, for the published package. npm runs it as `prepare`.
import { execFileSync } from 'node:child_process'
import { cpSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc')
// `prepare` also runs on every install, which a type error in a cog must not break: `npm run typecheck` checks.
const emit = ['--noEmit', 'false', '--noCheck', '--declaration', '--rootDir', 'src', '--outDir', 'dist']

rmSync(join(root, 'dist'), { recursive: true, force: true })
// Each project imports a few files of the next, which writes them again with their own types.
for (const project of ['src/tools/playground/page', 'src/tools', 'scripts/tsconfig.package.json']) {
  execFileSync(process.execPath, [tsc, '-p', project, ...emit], { cwd: root, stdio: 'inherit' })
}
cpSync(join(root, 'src'), join(root, 'dist'), {
  recursive: true,
  filter: (path) => !/(\.tsx?|tsconfig\.json)$/.test(path),
})

// `cogwork/cogs` lists the compiled cogs, so it is written last.
const { writeCogIndex } = await import('../dist/tools/build/index.js')
await writeCogIndex(join(root, 'dist', 'cogs'))
