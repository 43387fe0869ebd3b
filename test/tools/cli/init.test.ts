// `npm run test:install` installs and runs a new project. These tests need no registry.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { unstable_readConfig } from 'wrangler'
import { configProblems } from '../../../src/tools/cli/bindings.ts'
import { projectName, writeProject } from '../../../src/tools/cli/init.ts'
import { portableSpec } from '../../../src/tools/cli/package-source.ts'
import { REPO, tempFolder } from '../temp-project.ts'
import { runCli, sealedEnv } from './run-cli.ts'

function folderWith(files = {}) {
  const folder = tempFolder(files)
  onTestFinished(folder.remove)
  return folder.root
}
const configIn = (root) =>
  unstable_readConfig({ config: join(root, 'wrangler.toml') }, { hideWarnings: true })
const cli = (line, cwd = folderWith()) => runCli(line.split(' '), { cwd, env: sealedEnv(folderWith()) })

test.each([
  ['my-bot', 'my-bot'],
  ['bots/Café Bot_2!', 'cafe-bot-2'],
  ['机器人', 'my-bot'],
  ['cogwork', 'cogwork-bot'],
  [`${'a'.repeat(53)} b`, 'a'.repeat(53)],
])('the folder %s names the Worker %s', (folder, name) => expect(projectName(folder)).toBe(name))

test.each([
  ['git+https://example.com/cogwork.git#abc', 'git+https://example.com/cogwork.git#abc'],
  ['https://registry.example.com/cogwork/-/cogwork-1.2.3.tgz', '^1.2.3'],
  [undefined, '^1.2.3'],
  ['https://example.com/builds/nightly.tgz', 'https://example.com/builds/nightly.tgz'],
  ['file:../cogwork-1.2.3.tgz', undefined],
])('a copy installed from %s is depended on as %s', (resolved, spec) => {
  expect(portableSpec({ version: '1.2.3', resolved })).toBe(spec)
})

test("a project has its own names, the package's migrations, and the checkout's bindings", () => {
  const root = folderWith()
  writeProject(root, 'tea-bot', '^1.2.3')
  const [made, own] = [configIn(root), configIn(REPO)]
  expect(made).toMatchObject({
    name: 'tea-bot',
    d1_databases: [{ database_name: 'tea-bot', migrations_dir: 'node_modules/cogwork/migrations' }],
  })
  for (const key of ['compatibility_date', 'durable_objects', 'migrations', 'triggers', 'observability']) {
    expect(made[key], key).toEqual(own[key])
  }
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  expect(manifest.dependencies).toEqual({ cogwork: '^1.2.3' })
  expect(Object.keys(manifest.devDependencies)).toEqual(
    expect.arrayContaining(['node', 'vitest', 'wrangler']),
  )
  expect(readFileSync(join(root, '.gitignore'), 'utf8')).toContain('.dev.vars')
  for (const file of ['src/worker.ts', 'src/cogs/plugins/hello.ts', 'test/hello.test.ts']) {
    expect(existsSync(join(root, file)), file).toBe(true)
  }
})

test('doctor notices a binding or trigger that a project lacks', () => {
  const own = configIn(REPO)
  expect(configProblems(own)).toEqual([])
  const bindings = own.durable_objects.bindings.filter(({ name }) => name !== 'PACER')
  expect(configProblems({ ...own, durable_objects: { bindings }, triggers: { crons: [] } })[0]).toMatch(
    /lacks the Durable Object binding PACER and the Cron Trigger/,
  )
})

test('deploy stops at an environment that lacks the bindings, which wrangler does not hand down', async () => {
  const config = `${readFileSync(join(REPO, 'wrangler.toml'), 'utf8')}\n[env.staging]\n`
  expect(await cli('deploy --env staging', folderWith({ 'wrangler.toml': config }))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/lacks the Durable Object binding JOBS.*the D1 binding DB\. Copy it from/),
  })
})

test('a folder that holds something is left alone', async () => {
  const root = folderWith({ 'taken/package.json': 'mine' })
  expect(await cli('init taken', root)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/not an empty/),
  })
  expect(readFileSync(join(root, 'taken/package.json'), 'utf8')).toBe('mine')
})

test.each([
  ['deplyo', 2, /Did you mean deploy/],
  ['init', 2, /missing required argument 'folder'/],
  ['dev --port 70000', 2, /whole number from 0 to 65535/],
  ['register --guild general', 2, /digits only/],
  ['deploy', 1, /no wrangler\.toml/],
  ['jobs list --local', 1, /"npm start" is not running/],
])('"%s" exits with %i and says why', async (line, code, reason) => {
  expect(await cli(line)).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(reason) })
})

test('docs/cli.md names every command and option that --help does', async () => {
  const manual = readFileSync(join(REPO, 'docs/cli.md'), 'utf8')
  const namesIn = ({ stdout }) =>
    [...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+|[a-z]+)/gm)].map(([, name]) => name)
  const commands = namesIn(await cli('--help')).filter((name) => /^\w/.test(name) && name !== 'help')
  expect(commands).toContain('doctor')
  const helps = await Promise.all(
    [...commands, 'jobs list', 'jobs modify'].map((name) => cli(`${name} --help`)),
  )
  const names = [...commands, ...helps.flatMap(namesIn)].filter((name) => name !== 'help')
  expect(names.filter((name) => !new RegExp(`[\` ]${name}\\b`).test(manual))).toEqual([])
})
