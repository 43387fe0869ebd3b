// Does what a new user would, outside the checkout: installs the package, makes a project, and runs it.
// It needs git and the npm registry, and calls neither Discord nor Cloudflare.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { Argument, Command } from 'commander'
import { step } from '../src/tools/cli/terminal.ts'

const REPO = join(import.meta.dirname, '..')
const WAYS = ['pack', 'git']
const LIMITS = { commandMs: 900_000, outputMs: 180_000 }
const NEW_MIGRATION = { file: '9999_upgrade_check.sql', sql: 'CREATE TABLE upgrade_check (id TEXT);' }
const NODE_IMPORTS = "import { command, Job } from 'cogwork'; import { parseSchedule } from 'cogwork/time'"

const program = new Command('npm run test:install --')
  .addArgument(new Argument('[ways...]', 'how to install; default: both').choices(WAYS))
  .option('--keep', 'leave the temporary folder')
  .parse()
const scratch = mkdtempSync(join(tmpdir(), 'cogwork-install-'))
const source = join(scratch, 'source')

// Without the checkout's tools on the PATH, the first commands run on the system's own Node.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|cache)$)|NODE$|DISCORD_|CLOUDFLARE_)/.test(name),
    ),
  ),
  PATH: process.env.PATH?.split(delimiter)
    .filter((path) => !path.includes('node_modules'))
    .join(delimiter),
  NO_COLOR: '1',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
}

function start(cwd: string, command: string, args: string[]) {
  const child = spawn(command, args, { cwd, env, timeout: LIMITS.commandMs })
  const state = { child, output: '', closed: once(child, 'close') }
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (state.output += text))
  return state
}

/** Gives what the command printed, and throws with that if it fails. */
function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const line = [command, ...args].join(' ')
  return step(line, async () => {
    const running = start(cwd, command, args)
    running.child.stdin.end()
    const [code] = await running.closed
    assert.ok(code === 0, `"${line}" failed in ${cwd}:\n${running.output}`)
    return running.output
  })
}

/** Runs one of the project's own programs. */
const exec = (project: string, ...args: string[]): Promise<string> =>
  run(project, 'npm', 'exec', '--no', '--', ...args)

interface Prompt {
  /** Types a line, and waits for the answer. */
  type(line: string, answer: RegExp): Promise<unknown>
  see(pattern: RegExp): Promise<RegExpExecArray>
}

/** Runs `npm start` for as long as `use` takes. */
async function withPrompt(project: string, use: (prompt: Prompt) => Promise<void>): Promise<void> {
  const running = start(project, 'npm', ['start', '--', '--port', '0', '--playground-port', '0'])
  const see: Prompt['see'] = async (pattern) => {
    for (const deadline = Date.now() + LIMITS.outputMs; ; await sleep(100)) {
      const match = pattern.exec(running.output)
      if (match) return match
      const alive = running.child.exitCode === null && Date.now() < deadline
      assert.ok(alive, `"npm start" never printed ${pattern}:\n${running.output}`)
    }
  }
  const type: Prompt['type'] = (line, answer) => {
    running.child.stdin.write(`${line}\n`)
    return see(answer)
  }
  try {
    await step('npm start', () => see(/^Ready/m))
    await use({ type, see })
    running.child.stdin.write('.quit\n')
    assert.equal((await running.closed)[0], 0, running.output)
  } finally {
    running.child.kill()
  }
}

/** Commits the working tree, as it is, to a repository of its own. */
async function snapshot(): Promise<void> {
  const listed = execFileSync('git', ['ls-files', '-coz', '--exclude-standard'], {
    cwd: REPO,
    encoding: 'utf8',
  })
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(REPO, file))) cpSync(join(REPO, file), join(source, file))
  }
  await run(source, 'git', 'init', '--quiet')
  await run(source, 'git', 'add', '--all')
  const identity = ['user.name=check', 'user.email=check@example.com', 'commit.gpgsign=false']
  await run(
    source,
    'git',
    ...identity.flatMap((setting) => ['-c', setting]),
    'commit',
    '--quiet',
    '-m',
    'Snapshot',
  )
  symlinkSync(join(REPO, 'node_modules'), join(source, 'node_modules'), 'junction')
}

async function pack(): Promise<string> {
  await run(source, 'npm', 'pack', '--pack-destination', scratch)
  const { name, version } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'))
  return join(scratch, `${name}-${version}.tgz`)
}

/** Installs from `spec`, makes a project with that copy, and then takes the copy away. */
async function makeProject(way: string, spec: string): Promise<string> {
  const [host, project] = [join(scratch, `${way}-host`), join(scratch, `${way} project`, 'my-bot')]
  mkdirSync(host)
  writeFileSync(join(host, 'package.json'), '{}')
  await run(host, 'npm', 'install', spec)
  await run(host, 'npx', '--no', 'cogwork', 'init', project)
  rmSync(host, { recursive: true })
  const { dependencies } = JSON.parse(readFileSync(join(project, 'package.json'), 'utf8'))
  assert.match(dependencies.cogwork, way === 'git' ? /^git\+file:.*#[0-9a-f]{40}$/ : /^file:vendor\//)
  return project
}

async function checkLint(project: string): Promise<void> {
  await run(project, 'npm', 'run', 'lint')
  const cog = join(project, 'src/cogs/plugins/hello.ts')
  const text = readFileSync(cog, 'utf8')
  writeFileSync(cog, text.replace('await ctx.jobs', 'ctx.jobs'))
  await assert.rejects(run(project, 'npm', 'run', 'lint'), /no-floating-promises\)/)
  writeFileSync(cog, text)
}

async function checkProject(project: string): Promise<void> {
  await withPrompt(project, async ({ type, see }) => {
    await type('/hello', /Hello! I will be back/)
    await type('/remind add when:3s text:tea-is-ready', /tea-is-ready/)
    await step('Waiting for the reminder', () => see(/^#general .*⏰ .*tea-is-ready/m))
    await type('/remind add when:2d text:after-the-upgrade', /after-the-upgrade/)
    const [, playground] = await see(/^Playground: +(\S+)/m)
    assert.equal((await fetch(new URL('/page.js', playground))).status, 200)
  })
  assert.match(await run(project, 'npm', 'test'), /1 passed/)
  await run(project, 'npm', 'run', 'typecheck')
  await checkLint(project)
  await exec(project, 'node', '--input-type=module', '--eval', NODE_IMPORTS)
  await exec(project, 'wrangler', 'deploy', '--dry-run')
}

/** Follows the installed tutorial: its files, its lines for the prompt, and its checks. */
async function checkTutorial(project: string): Promise<void> {
  const page = readFileSync(join(project, 'node_modules/cogwork/docs/tutorial.md'), 'utf8')
  const files = [...page.matchAll(/Save this as `(.+)`:\n\n```ts\n([\s\S]+?)```/g)]
  const linesOf = (pattern: RegExp): string[] => pattern.exec(page)?.[1]?.trim().split('\n') ?? []
  const [typed, checks] = [linesOf(/```text\n([^`]+)/), linesOf(/```sh\n(npm test[^`]+)/)]
  assert.deepEqual([files.length, typed.length, checks.length], [2, 4, 3])
  await withPrompt(project, async ({ type, see }) => {
    for (const [, path = '', code = ''] of files) writeFileSync(join(project, path), code)
    await step('Picking up the cog', () => see(/^Reloaded/m))
    await type(typed.join('\n'), /You are on the list/)
    await step('Waiting for lunch', () => see(/Time for lunch, @\S+ @\S+!/))
  })
  for (const line of checks) await run(project, ...(line.split(' ') as [string]))
}

/** A later version with one more migration: the project gets it, and keeps its jobs. */
async function checkUpgrade(project: string): Promise<void> {
  writeFileSync(join(source, 'migrations', NEW_MIGRATION.file), NEW_MIGRATION.sql)
  await run(source, 'npm', 'version', 'minor', '--no-git-tag-version')
  await run(project, 'npm', 'install', await pack())
  await withPrompt(project, async ({ type }) => void (await type('/remind list', /after-the-upgrade/)))
  const query = ['d1', 'execute', 'DB', '--local', '--persist-to', '.cogwork/state', '--command']
  const applied = await exec(project, 'wrangler', ...query, 'SELECT name FROM d1_migrations')
  assert.ok(applied.includes(NEW_MIGRATION.file), applied)
}

try {
  await snapshot()
  for (const way of program.args.length > 0 ? program.args : WAYS) {
    const project = await makeProject(way, way === 'git' ? `git+${pathToFileURL(source)}` : await pack())
    await checkProject(project)
    if (way === 'pack') await checkTutorial(project).then(() => checkUpgrade(project))
    console.log(
      `ok: installed by ${way}; the reminder arrived${way === 'pack' ? '; the tutorial works; the upgrade migrated' : ''}`,
    )
  }
} finally {
  if (program.opts().keep) console.log(`Kept ${scratch}`)
  else rmSync(scratch, { recursive: true, force: true })
}
