import { describe, expect, it, onTestFinished } from 'vitest'
import { bundleProject } from '../../../src/tools/build/bundle-project.ts'
import { servePlayground } from '../../../src/tools/playground/index.ts'
import { readProject } from '../../../src/tools/runtime/index.ts'
import { startBot } from '../../../src/tools/testing/index.ts'
import { browser, soon, useBrowser } from './browser.ts'

const ADMIN_TOKEN = 'admin-token-for-the-playground'

async function startPlayground() {
  const bot = await startBot({ settings: { ADMIN_TOKEN } })
  onTestFinished(() => bot.close())
  const playground = await servePlayground({
    sim: bot,
    bot: {
      get url() {
        return bot.workerUrl
      },
      adminToken: ADMIN_TOKEN,
      crash: () => bot.crash(),
      onLog(listener) {
        let told = bot.logs.length
        const timer = setInterval(() => {
          while (told < bot.logs.length) listener(bot.logs[told++])
        }, 50)
        return () => clearInterval(timer)
      },
    },
  })
  onTestFinished(playground.close)
  return { bot, url: playground.url }
}

describe.skipIf(!browser)('the playground with the bot on workerd (needs Chromium)', () => {
  const open = useBrowser()

  it('sets a reminder, crashes the runtime, and sees the reminder arrive once', {
    timeout: 180_000,
  }, async () => {
    const { bot, url } = await startPlayground()
    const { page, log, send } = await open(url)
    const [jobs, runs, events, cogs] = ['Jobs', 'Runs', 'Events', 'Cogs'].map((name) =>
      page.getByRole('region', { name }),
    )
    const job = jobs.getByRole('listitem').filter({ hasText: 'oolong' })
    await cogs.getByText('remind', { exact: true }).waitFor()

    await send('/remind add when:10m text:oolong')
    await soon(() => job.getByRole('timer').allInnerTexts()).toEqual([expect.stringMatching(/^9:\d\d$/)])
    await events.getByText('remind add').first().waitFor()
    await job.getByRole('button', { name: 'pause' }).click()
    await job.getByRole('button', { name: 'resume' }).click()
    await job.getByText('idle').waitFor()

    await page.getByRole('button', { name: 'Crash the runtime' }).click()
    await runs.getByText('Runtime back').waitFor()
    expect(await job.count()).toBe(1)
    expect(bot.posts({ channel: 'general' })).toEqual([])

    await bot.advance('10m')
    const reminders = log.locator('.pinged').filter({ hasText: 'oolong' })
    await reminders.waitFor()
    await job.waitFor({ state: 'detached' })
    await runs
      .getByRole('listitem')
      .filter({ hasText: /remind/i })
      .waitFor()

    await bot.advance('1h')
    await bot.cron()
    await page.reload()
    await soon(() => reminders.count()).toBe(1)
    expect(bot.posts({ channel: 'general' })).toHaveLength(1)
  })

  it("shows a run's steps as a timeline", { timeout: 120_000 }, async () => {
    const { bot, url } = await startPlayground()
    const { page } = await open(url)
    bot.fault({ kind: 'server-error', route: 'POST /channels/:id/messages', probability: 1 })
    await bot.command('/remind add when:1s text:sencha')
    await page.getByRole('button', { name: 'steps of sencha' }).click()
    await page
      .getByRole('list', { name: 'Steps' })
      .getByText(/retrying/)
      .waitFor()
  })
})

it('is not in the Worker’s bundle', async () => {
  const { inputs } = (await bundleProject(await readProject(), {})).bundle
  expect(inputs.some((file) => file.includes('src/framework/'))).toBe(true)
  expect(inputs.filter((file) => /src\/tools\/|preact/.test(file))).toEqual([])
})
