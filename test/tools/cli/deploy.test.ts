// One bot's life, in order: the real command line and the real wrangler, against a loopback Cloudflare and Discord.
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { Permission } from 'cogwork'
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { readProject } from '../../../src/tools/runtime/index.ts'
import { readSettingsFile } from '../../../src/tools/runtime/settings-file.ts'
import { ids, Simulator, serveSimulator } from '../../../src/tools/simulator/index.ts'
import { tempCheckout, tempFolder } from '../temp-project.ts'
import { startCloudflare } from './cloudflare-stand-in.ts'
import { runCli, sealedEnv } from './run-cli.ts'

const WEATHER_KEY = 'a-key-with-$HOME-in-it'
const SLOW = { timeout: 300_000 }
// Each deploy starts wrangler several times, so `npm test` makes one and `npm run test:deploy` all.
const long = test.runIf(import.meta.env.MODE === 'long')
const EXTRA_COG = `import { command } from 'cogwork'
  export function setup(bot) {
    bot.config.require('WEATHER_KEY')
    const extra = command({ name: 'extra', description: 'One more', run: (ctx) => ctx.reply('extra') })
    bot.addCog({ name: 'extra', description: 'One more', commands: [extra] })
  }`

let project, home, sim, discord, cloudflare, migrations, seen
// Made by the first deploy.
let adminToken = ''

const cli = (line, env = {}, answers = undefined) =>
  runCli(Array.isArray(line) ? line : line.split(' '), {
    cwd: project.root,
    answers,
    env: { ...sealedEnv(home.root), DISCORD_API_URL: sim.settings.DISCORD_API_URL, ...env },
  })
const loggedIn = () => ({ CLOUDFLARE_API_BASE_URL: cloudflare.url, CLOUDFLARE_API_TOKEN: 'stand-in' })
// The workers.dev address that wrangler reports is not on this machine, so the stand-in's is given.
const deploy = (flags = [], env = {}, answers = undefined) =>
  cli(
    ['deploy', '--url', cloudflare.runtime.url, ...flags],
    { ...loggedIn(), CLOUDFLARE_ACCOUNT_ID: cloudflare.accountId, ...env },
    answers,
  )
const discordWrites = () =>
  sim.requests
    .slice(seen)
    .filter(({ method, path }) => method !== 'GET' && path.startsWith('/applications'))
    .map(({ method, path }) => `${method} ${path.replaceAll(ids.bot, 'app').replace(ids.guild, 'guild')}`)
const settingsFile = (more = '') => ({
  '.dev.vars': `\ufeffDISCORD_TOKEN = "Bot ${sim.settings.DISCORD_TOKEN}"\r\nADMIN_TOKEN='${adminToken}'\r\nWEATHER_KEY='${WEATHER_KEY}'\r\n${more}`,
})

beforeAll(async () => {
  project = tempCheckout()
  home = tempFolder()
  migrations = readdirSync(join(project.root, 'migrations')).filter((name) => name.endsWith('.sql'))
  sim = new Simulator({ channelLimit: false, deadlineMs: 20_000 })
  discord = await serveSimulator(sim)
  cloudflare = await startCloudflare(await readProject(project.root))
}, SLOW.timeout)

beforeEach(() => {
  project.write(settingsFile())
  seen = sim.requests.length
  cloudflare.writes.length = 0
})

afterEach(() => expect(cloudflare.unknownRoutes).toEqual([]))

afterAll(async () => {
  await cloudflare?.close()
  await discord?.close()
  project.remove()
  home.remove()
})

describe('a new account', SLOW, () => {
  test('a missing or wrong setting stops the deploy before it changes anything', async () => {
    rmSync(join(project.root, '.dev.vars'))
    const results = await Promise.all([
      deploy(),
      deploy([], { DISCORD_TOKEN: 'not.the.token' }),
      deploy([], { ...sim.settings, DISCORD_PUBLIC_KEY: 'ab'.repeat(32) }),
    ])
    expect(results).toMatchObject([
      { code: 1, stderr: expect.stringMatching(/DISCORD_TOKEN is not set. Set it in .dev.vars/) },
      { code: 1, stderr: expect.stringMatching(/Discord rejects DISCORD_TOKEN.*Reset Token/) },
      { code: 1, stderr: expect.stringContaining(`Set it to ${sim.settings.DISCORD_PUBLIC_KEY}`) },
    ])
    expect([cloudflare.writes, discordWrites()]).toEqual([[], []])
  })

  long("a build's token that may not use D1 stops the deploy, with the remedy", async () => {
    const { code, text } = await deploy([], { WORKERS_CI: '1', CLOUDFLARE_API_TOKEN: 'without-d1' })
    expect([code, cloudflare.writes]).toEqual([1, []])
    expect(text).toMatch(/under Build, the permission Account, D1, Edit/)
  })

  long('--dry-run shows the plan and changes nothing', async () => {
    const { code, text } = await deploy(['--dry-run'], { CLOUDFLARE_ACCOUNT_ID: undefined })
    expect(code, text).toBe(0)
    expect(text).toContain('Would create the database cogwork.')
    expect(text).toContain(`Would apply ${migrations.join(', ')}.`)
    expect(text).toContain('+ /remind')
    expect([cloudflare.writes, discordWrites()]).toEqual([[], []])
  })

  test('one command gives a bot that answers, from nothing but the token that it asks for', async () => {
    project.write({ '.dev.vars': `DISCORD_TOKEN= \nWEATHER_KEY='${WEATHER_KEY}'` })
    const config = readFileSync(join(project.root, 'wrangler.toml'), 'utf8')
    const { code, text } = await deploy([], {}, ['not.the.token', ` "Bot ${sim.settings.DISCORD_TOKEN}"`])
    expect(code, text).toBe(0)
    expect(text).toContain('Discord rejects DISCORD_TOKEN')
    const saved = readSettingsFile(join(project.root, '.dev.vars'))
    adminToken = saved.ADMIN_TOKEN
    expect(adminToken).toMatch(/^[\w-]{43}$/)
    expect(saved.DISCORD_TOKEN).toBe(sim.settings.DISCORD_TOKEN)
    expect([...new Set(cloudflare.writes)]).toEqual(['create database', 'sql', 'upload'])
    expect(cloudflare.uploads).toMatchObject([
      { applied: migrations, observability: { enabled: true, traces: { enabled: false } } },
    ])
    expect(cloudflare.databases).toMatchObject([{ primary_location_hint: 'enam' }])
    expect(cloudflare.uploads[0].sourceMaps).toEqual(
      expect.arrayContaining(['worker.js.map', expect.stringMatching(/^remind-\w+\.js\.map$/)]),
    )
    expect(cloudflare.crons).toEqual(['* * * * *'])
    const { OWNER_IDS, ...expected } = sim.settings
    expect(cloudflare.secrets).toEqual({ ...expected, ADMIN_TOKEN: adminToken, WEATHER_KEY })
    expect(discordWrites()).toEqual([
      'PUT /applications/app/commands',
      'PATCH /applications/@me',
      'PATCH /applications/@me',
    ])
    expect(text).toContain(`authorize?client_id=${ids.bot}&scope=bot+applications.commands&permissions=`)
    expect(text).not.toContain(sim.settings.DISCORD_TOKEN)
    const forTemp = BigInt(/for \/temp as well: \S+permissions=(\d+)/.exec(text)[1])
    expect([forTemp & Permission.BanMembers, forTemp & Permission.Administrator]).toEqual([4n, 0n])
    expect(text).not.toContain(adminToken)
    expect(readdirSync(home.root).filter((name) => name.startsWith('cogwork-deploy'))).toEqual([])
    expect(readFileSync(join(project.root, 'wrangler.toml'), 'utf8')).toBe(config)

    await sim.command('/remind add when:1s text:tea')
    await sim.waitForPost({ text: 'tea' })
    sim.world.addApp('Elsewhere')
    expect(sim.world.permissions('bot', 'away')).toContain('SendMessages')
  })
})

describe('an existing account', SLOW, () => {
  long('a second run uploads the code and nothing else', async () => {
    const { code, text } = await deploy()
    expect(code, text).toBe(0)
    expect([cloudflare.writes, discordWrites()]).toEqual([['upload'], []])
    expect(cloudflare.uploads[1].bindings.filter(({ type }) => type === 'secret_text')).toEqual([])
    expect(cloudflare.secrets.ADMIN_TOKEN).toBe(adminToken)
  })

  test('jobs lists, shows and controls', async () => {
    await sim.command('/remind add when:2h text:water \u001b[31mplants')
    const list = await cli(`jobs list --live --scope guild:${ids.guild}`)
    expect(list.stdout).toMatch(/^ID +TYPE.*\n.* idle .*water .*plants\n$/)
    expect(list.stdout).not.toContain('\u001b')
    const id = list.stdout.split('\n')[1].split(' ')[0]

    expect((await cli(`jobs pause ${id}`)).stdout).toContain('is paused')
    expect((await cli(`jobs show ${id}`)).stdout).toMatch(/^status +paused$/m)
    const moved = await cli(['jobs', 'modify', id, '--when', 'in 5 days', '--json'])
    expect(JSON.parse(moved.stdout).schedule.at).toBeGreaterThan(Date.now() + 4 * 86_400_000)
    expect(
      await Promise.all([
        cli('jobs show nothing'),
        cli('jobs list', { ADMIN_TOKEN: 'wrong' }),
        cli(`jobs modify ${id}`),
      ]),
    ).toMatchObject([
      { code: 1, stderr: expect.stringMatching(/job/) },
      { code: 1, stderr: expect.stringContaining('rejects ADMIN_TOKEN') },
      { code: 2, stderr: expect.stringContaining('--when or --data') },
    ])
  })

  test('doctor passes a healthy bot', async () => {
    const { code, text } = await cli('doctor', sim.settings)
    expect(text).toContain('12 ok, 0 failed, 0 not checked')
    expect(text).toMatch(/ok +plan +Today's jobs come to [\d.]+% of the free plan/)
    expect(code).toBe(0)
  })

  test('doctor names each fault with its remedy', async () => {
    project.write({
      ...settingsFile(`DISCORD_PUBLIC_KEY=${'ab'.repeat(32)}\nGATEWAY_INTENTS=GUILD_PRESENCES`),
      'migrations/9000_upgrade.sql': 'CREATE TABLE upgrade (id TEXT);',
      'src/cogs/plugins/extra.ts': EXTRA_COG,
    })
    const { code, text } = await cli('doctor', { ...loggedIn(), CLOUDFLARE_ACCOUNT_ID: cloudflare.accountId })
    expect(text).toMatch(/FAIL +public key +DISCORD_PUBLIC_KEY is not that of.*Set it to/)
    expect(text).toMatch(/FAIL +intents +GUILD_PRESENCES is not granted. Turn on Presence Intent/)
    expect(text).toMatch(/FAIL +migrations +Not applied: 9000_upgrade.sql. Run "npm run deploy"/)
    expect(text).toMatch(/FAIL +commands +\+ \/extra\n/)
    expect(code).toBe(1)
    expect([cloudflare.writes, discordWrites()]).toEqual([[], []])
  })

  test('register shows the difference, and writes once despite a rate limit', async () => {
    const guild = `register --guild ${ids.guild}`
    expect((await cli('register --dry-run')).stdout).toMatch(/\n\+ \/extra\nWould write/)
    expect(discordWrites()).toEqual([])
    const limit = sim.fault({
      kind: 'rate-limit',
      route: 'GET /applications/:app/guilds/*',
      retryAfterMs: 50,
    })
    expect((await cli(guild)).stdout).toContain('+ /remind')
    expect((await cli(guild)).stdout).toContain('up to date')
    expect(limit.hits).toBe(1)
    expect(discordWrites()).toEqual(['PUT /applications/app/guilds/guild/commands'])
  })

  long('a migration that fails keeps the new code from being uploaded', async () => {
    project.write({ 'migrations/9001_broken.sql': 'ALTER TABLE no_such_table ADD COLUMN x;' })
    const { code, text } = await deploy()
    rmSync(join(project.root, 'migrations/9001_broken.sql'))
    expect(text).toContain('9001_broken.sql')
    expect(code).toBe(1)
    expect(cloudflare.writes).not.toContain('upload')
  })

  long('an upgrade migrates first, rotates secrets on request, and registers what is new', async () => {
    project.write({ 'migrations/9002_more.sql': 'ALTER TABLE upgrade ADD COLUMN x;' })
    const { code, text } = await deploy(['--update-secrets'], { ADMIN_TOKEN: 'a-rotated-admin-token' })
    expect(code, text).toBe(0)
    expect(cloudflare.uploads.at(-1).applied).toEqual([...migrations, '9000_upgrade.sql', '9002_more.sql'])
    expect(cloudflare.databases).toHaveLength(1)
    expect(cloudflare.secrets.ADMIN_TOKEN).toBe('a-rotated-admin-token')
    expect(discordWrites()).toEqual(['PUT /applications/app/commands'])
    expect((await sim.command('/extra')).text).toBe('extra')
  })

  long('register keeps the commands of a cog whose setting only the Worker has', async () => {
    project.write({ '.dev.vars': `DISCORD_TOKEN=${sim.settings.DISCORD_TOKEN}` })
    const [here, deployed] = await Promise.all([
      cli('register'),
      cli('register --deployed', { ADMIN_TOKEN: 'a-rotated-admin-token' }),
    ])
    expect(here.stderr).toMatch(/extra is skipped: Set WEATHER_KEY.*No command is removed/s)
    expect([here.stdout, deployed.stdout]).toEqual(Array(2).fill(expect.stringContaining('up to date')))
    expect(discordWrites()).toEqual([])
  })

  long("the Deploy button's build, which has no token, deploys and says what is left", async () => {
    rmSync(join(project.root, '.dev.vars'))
    const { code, text } = await deploy([], { WORKERS_CI: '1', CI: 'true' })
    expect(code, text).toBe(0)
    expect(cloudflare.writes).toEqual(['upload'])
    expect(text).toContain('did not register the commands')
  })
})
