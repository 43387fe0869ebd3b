// This file and its imports must run on Node 20: the project's own Node is not installed yet.
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs'
import { basename, join, relative, resolve } from 'node:path'
import { CogworkError } from '../../framework/core/errors.ts'
import { npm } from './npm.ts'
import { ownPackage, ownRoot } from './own-package.ts'
import { dependencyFor } from './package-source.ts'
import { print, step } from './terminal.ts'

export interface InitOptions {
  install: boolean
}

/** Cloudflare's limit for a Worker with preview URLs. */
const NAME_LENGTH = 54
const PLACEHOLDER = 'my-bot'
const HARMLESS = ['.git', '.DS_Store']
const TOOLS = [
  '@cloudflare/workers-types',
  '@types/node',
  'node',
  'oxlint',
  'oxlint-tsgolint',
  'typescript',
  'vitest',
  'wrangler',
]

/** A name that npm, a Worker and a D1 database all accept. */
export function projectName(folder: string): string {
  const name = basename(folder)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, NAME_LENGTH)
    .replace(/^-|-$/g, '')
  // A package cannot depend on another of its own name.
  return name === ownPackage.name ? `${name}-bot` : name || PLACEHOLDER
}

function projectManifest(name: string, dependency: string): object {
  const versions = { ...ownPackage.dependencies, ...ownPackage.devDependencies }
  return {
    name,
    private: true,
    type: 'module',
    scripts: {
      start: 'cogwork dev',
      test: 'vitest run',
      // Biome's rule does not see the promises that a package's types declare.
      lint: 'oxlint --type-aware --deny typescript/no-floating-promises src test',
      typecheck: 'cogwork build && tsc && tsc -p test',
      build: 'cogwork build',
      deploy: 'cogwork deploy',
    },
    dependencies: { cogwork: dependency },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, versions[tool]])),
    allowScripts: ownPackage.allowScripts,
    cloudflare: ownPackage.cloudflare,
  }
}

export function writeProject(root: string, name: string, dependency: string): void {
  cpSync(join(ownRoot, 'templates', 'project'), root, { recursive: true })
  cpSync(join(ownRoot, '.dev.vars.example'), join(root, '.dev.vars.example'))
  // npm leaves a file named .gitignore out of a package.
  renameSync(join(root, 'gitignore'), join(root, '.gitignore'))
  for (const file of ['wrangler.toml', 'README.md']) {
    writeFileSync(join(root, file), readFileSync(join(root, file), 'utf8').replaceAll(PLACEHOLDER, name))
  }
  writeFileSync(join(root, 'package.json'), `${JSON.stringify(projectManifest(name, dependency), null, 2)}\n`)
}

export async function init(folder: string, options: InitOptions): Promise<void> {
  const root = resolve(folder)
  const taken =
    existsSync(root) &&
    (!statSync(root).isDirectory() || readdirSync(root).some((name) => !HARMLESS.includes(name)))
  if (taken)
    throw new CogworkError('not-empty', `${root} exists and is not an empty folder. Choose another name.`)

  const name = projectName(root)
  writeProject(root, name, await step(`Making ${name}`, () => dependencyFor(root)))
  if (options.install) {
    await step('Installing its packages', () =>
      npm(['install', '--no-fund', '--loglevel=error'], root),
    ).catch((cause: unknown) => {
      const message = `The project is in ${root}, but its packages did not install. Run "npm install" there.`
      throw new CogworkError('npm', message, { cause })
    })
  }

  const path = relative(process.cwd(), root)
  print(`\nMade ${name} in ${root}. Next:\n`)
  if (path) print(`  cd ${/^[\w./\\-]+$/.test(path) ? path : `"${path}"`}`)
  if (!options.install) print('  npm install')
  print('  npm start         run it against a local Discord')
  print('  npm test')
  print('  npm run deploy    put it live')
}
