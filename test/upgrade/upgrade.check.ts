// A release makes a project and stores jobs. Today's package replaces it, and each job must finish once.
// Both are deployed as wrangler would bundle them, to one workerd's storage and one local Discord.
import { cpSync, globSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startBot, type TestBot } from 'cogwork/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { buildRelease, install, pack, RELEASES, REPO, run } from '../../scripts/release.ts'
import { startSite } from './site.ts'
import { stageFor } from './stage.ts'
import { stories } from './stories.ts'

const MINUTE_MS = 60_000
const COGWORK = 'node_modules/cogwork/bin/cogwork.js'
const AUTHOR_COG = 'src/cogs/plugins/author'
/** What the API says of a job, and an upgrade has no reason to change. */
const STABLE =
  `id type cog scope status level ownerId creatorId data schedule createdAt finishedAt runs count until
  queuedEvents`.split(/\s+/)

const node = (cwd, ...args) => run(cwd, process.execPath, ...args)

function ownFiles(project) {
  const paths = globSync(['*', '.gitignore', '{src,test}/**'], { cwd: project })
  const files = paths.filter((path) => statSync(join(project, path)).isFile())
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(project, path), 'utf8')]))
}

describe.each(Object.entries(RELEASES))('from %s', (_, commit) => {
  let scratch
  let project
  let bot: TestBot
  let site
  let files
  let api
  const stages = new Map()
  const seen = { before: new Map(), errors: new Map(), stored: [], opened: [], health: undefined }

  /** A story that throws fails alone, so that the others still show what works. */
  async function play(act) {
    for (const story of stories) {
      const stage = stages.get(story.name)
      if (!story[act] || seen.errors.has(story.name)) continue
      stage.began ??= bot.now()
      try {
        await story[act](stage)
      } catch (error) {
        seen.errors.set(story.name, error)
      }
    }
  }

  async function listJobs(filter = '') {
    const all = []
    for (let cursor = ''; cursor !== null; ) {
      const page = await api(`/jobs?limit=100${filter}${cursor && `&cursor=${encodeURIComponent(cursor)}`}`)
      all.push(...page.jobs)
      cursor = page.cursor
    }
    return all
  }

  async function showJobs(jobs) {
    const shown = await Promise.all(jobs.map(({ id }) => api(`/jobs/${id}`)))
    return shown.map((job) => Object.fromEntries(STABLE.map((field) => [field, job[field]])))
  }

  async function pass(...durations) {
    for (const duration of durations) {
      await bot.advance(duration)
      await bot.cron()
    }
  }

  beforeAll(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'cogwork-upgrade-'))
    project = join(scratch, 'my-bot')
    const [release, today] = await Promise.all([buildRelease(commit), pack(REPO, join(scratch, 'today'))])
    await install(release, join(scratch, 'host'))
    await node(join(scratch, 'host'), COGWORK, 'init', project, '--no-install')
    cpSync(join(import.meta.dirname, 'fixtures/author'), join(project, AUTHOR_COG), {
      recursive: true,
    })
    files = ownFiles(project)

    await install(release, project)
    site = await startSite()
    bot = await startBot({
      root: project,
      bundler: 'wrangler',
      now: '2030-01-07T00:10Z',
      settings: {
        SITE_URL: `http://${site.host}`,
        FEED_TRUSTED_HOSTS: site.host,
        DISCORD_REQUESTS_PER_SECOND: '0',
      },
      rules: { channelLimit: false, globalLimit: false },
    })
    for (const { name } of stories) stages.set(name, stageFor(name, bot, site))
    api = stageFor('', bot, site).api

    await play('early')
    await pass('90m')
    const early = await listJobs()
    await play('late')
    // Longer than Discord remembers a nonce, so that a repeated post shows.
    await pass('10m')
    seen.stored = await showJobs(early)
    await play('last')
    await bot.kill()
    for (const [name, stage] of stages) seen.before.set(name, stage.lines())

    await install(today, project)
    bot.clearFaults()
    site.flaky = false
    await bot.restart()
    await bot.cron()
    seen.health = await (await bot.request('/health')).json()
    seen.opened = await showJobs(early)
    await play('resume')
    await pass('1h')
    // What today's code made of the stored state must itself open.
    await bot.crash()
    await pass('23h', '2d')
  })

  afterAll(async () => {
    await bot?.close()
    site?.close()
    if (scratch) rmSync(scratch, { recursive: true, force: true })
  })

  test('the bot is healthy, with every cog loaded', () => {
    expect(seen.health).toMatchObject({ ok: true, migrations: { missing: [] }, cogs: { failed: [] } })
  })

  test('the API shows each stored job as the release did', () => {
    const statuses = new Set(seen.stored.map(({ status }) => status))
    expect(statuses).toEqual(
      new Set(['idle', 'waiting', 'paused', 'stopped', 'completed', 'killed', 'failed']),
    )
    expect(seen.opened).toMatchObject(seen.stored)
  })

  test.each(stories.map((story) => [story.about, story]))('%s', async (_, story) => {
    if (seen.errors.has(story.name)) throw seen.errors.get(story.name)
    const stage = stages.get(story.name)
    const inOrder = (lines) => (story.unordered ? lines.toSorted() : lines)
    const before = seen.before.get(story.name)
    expect(inOrder(before), 'from the release').toEqual(inOrder(story.before))
    expect(inOrder(stage.lines().slice(before.length)), 'after the upgrade').toEqual(inOrder(story.after))
    if (story.endsAfter) {
      // A schedule drops the part of a second in which it was made.
      const minutes = (stage.posts().at(-1).message.sentAt - stage.began + 1000) / MINUTE_MS
      expect(minutes, 'never early').toBeGreaterThanOrEqual(story.endsAfter)
      expect(minutes, 'on time').toBeLessThan(story.endsAfter + 5)
    }
    await story.check?.(stage)
  })

  test('nothing has failed, and only the feed is still live', async () => {
    const left = await listJobs('&status=initialized,idle,running,waiting,paused,stopped,failed')
    // A later version may declare jobs of its own, which live in the app's scope.
    const ours = left.filter(({ scope, cog }) => scope !== 'app' || cog === 'author')
    expect(ours.map(({ type, status, reason }) => [type, status, reason])).toEqual([['feed', 'idle', null]])
  })

  test("the project's own test and type check pass, with its files unchanged", async () => {
    await node(project, COGWORK, 'build')
    await Promise.all([
      node(project, 'node_modules/typescript/bin/tsc'),
      node(project, 'node_modules/typescript/bin/tsc', '-p', 'test'),
    ])
    expect(ownFiles(project)).toEqual(files)
    // Its test expects a bot that posts nothing unasked.
    rmSync(join(project, AUTHOR_COG), { recursive: true })
    await node(project, 'node_modules/vitest/vitest.mjs', 'run')
  })
})
