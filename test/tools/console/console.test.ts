import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { startBot } from 'cogwork/testing'
import { parseSchedule } from 'cogwork/time'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { runsByHour } from '../../../src/tools/console/next-day.ts'
import { ADMIN_TOKEN, CHORES, failChores, home } from '../../framework/operator/support.ts'
import { sealedEnv } from '../cli/run-cli.ts'
import { browser } from '../playground/browser.ts'
import { REPO } from '../temp-project.ts'

const MARKUP = '<img src=x onerror=alert(1)>'

let bot, child, url

beforeAll(async () => {
  bot = await startBot({ extraCogs: [CHORES], settings: { ADMIN_TOKEN }, rules: { channelLimit: false } })
  await failChores(bot, 50, MARKUP)
  await bot.command('/chores count:3 text:later delay:5h')
  const env = { ...sealedEnv(home), ADMIN_TOKEN }
  child = spawn(process.execPath, [join(REPO, 'bin/cogwork.js'), 'console', '--url', bot.workerUrl], {
    cwd: home,
    env,
  })
  ;[url] = /http:\S+/.exec(String(await once(child.stdout, 'data')))
}, 120_000)
afterAll(async () => {
  child.kill()
  await Promise.all([bot.close(), browser?.close()])
})

test.skipIf(!browser)(
  'by keyboard, an operator finds 50 failed jobs, reads one’s steps and retries them all',
  async () => {
    const page = await browser.newPage()
    const [problems, bodies] = [[], []]
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (line) => line.type() === 'error' && problems.push(line.text()))
    page.on('response', (response) => bodies.push(response.text().catch(() => '')))
    await page.goto(url)
    const press = async (name, within = page) => {
      const target = within.getByRole('button', { name, exact: true })
      await target.waitFor()
      for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
        expect(tabs).toBeLessThan(80)
        await page.keyboard.press('Tab')
      }
      await page.keyboard.press('Enter')
    }
    await page.getByRole('listitem', { name: /: 3 chore$/ }).waitFor()
    await press('50 failed jobs')
    await page.getByRole('button', { name: 'later 1' }).waitFor({ state: 'detached' })
    await page.getByRole('searchbox').fill('alert(1)> 37')
    await page.keyboard.press('Enter')
    await page.getByRole('button', { name: 'Next', exact: true }).waitFor({ state: 'hidden' })
    await press(`${MARKUP} 37`)
    const steps = page.getByRole('list', { name: 'Steps' }).getByRole('listitem')
    await steps.first().waitFor()
    expect(await steps.allInnerTexts()).toEqual([
      expect.stringMatching(/step prepare.*done/s),
      expect.stringMatching(/sleep.*done/s),
      expect.stringMatching(/discord\.send.*failed.*400/s),
    ])
    await page.keyboard.press('Escape')

    await press('50 failed jobs')
    await press('Retry all')
    await press('Retry 50 jobs', page.getByRole('dialog'))
    await page.getByText('50 done, 0 refused.').waitFor()
    await bot.advance('1m')
    expect(new Set(bot.posts({ text: 'chore:' }).map(({ content }) => content)).size).toBe(50)
    await page.keyboard.press('Escape')
    await press('Refresh')
    await page.getByText('No jobs match.').waitFor()
    expect(await page.getByRole('region', { name: 'Audit log' }).innerText()).toContain('start chore')
    expect([problems, await page.locator('main img').count()]).toEqual([[], 0])
    expect((await Promise.all(bodies)).join()).not.toContain(ADMIN_TOKEN)
  },
)

test('other origins and hosts, and the routes that the page does not use, are refused', async () => {
  const status = async (path, headers, method = 'GET') => {
    const [response] = await once(request(url + path, { method, headers }).end(), 'response')
    return response.resume().statusCode
  }
  const json = { 'content-type': 'application/json' }
  expect([
    await status('/api/counts', {}),
    await status('/api/counts', { host: 'evil.example' }),
    await status('/api/bulk/kill?all=true', { ...json, origin: 'http://localhost:1' }, 'POST'),
    await status('/api/bulk/kill?all=true', { 'content-type': 'text/plain' }, 'POST'),
    await status('/api/backup', json, 'POST'),
  ]).toEqual([200, 403, 403, 403, 404])
})

test('the chart counts each run of a repeat, and an overdue job now', () => {
  const now = Date.UTC(2030, 0, 7, 12, 30)
  const schedule = parseSchedule('every 20 minutes', { now: new Date(now), zone: 'UTC' })
  const jobs = [
    { type: 'repeat', nextRunAt: now + 20 * 60_000, schedule },
    { type: 'late', nextRunAt: now - 86_400_000, schedule: null },
  ]
  const hours = runsByHour(jobs, now).map(({ runs }) => runs)
  expect(hours).toEqual([{ repeat: 1, late: 1 }, ...Array(23).fill({ repeat: 3 })])
})
