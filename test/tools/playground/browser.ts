import { chromium } from 'playwright-core'
import { afterAll, expect, onTestFinished } from 'vitest'

const CANDIDATES = [
  undefined, // Playwright's own headless shell
  chromium.executablePath(),
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/usr/bin/google-chrome',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
]

async function launch() {
  for (const executablePath of process.env.CHROMIUM_PATH ? [process.env.CHROMIUM_PATH] : CANDIDATES) {
    try {
      return await chromium.launch({ executablePath })
    } catch (error) {
      if (!/executable doesn't exist/i.test(error.message)) throw error
    }
  }
  return undefined
}

/** Without one, the browser tests are reported as skipped. */
export const browser = await launch()

/** One browser for a suite. Each page that it opens must end its test with no error, and having asked only its own server. */
export function useBrowser() {
  afterAll(() => browser?.close())
  return async (url: string) => {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 820 },
      locale: 'en-US',
      timezoneId: 'UTC',
    })
    const problems: string[] = []
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()))
    page.on(
      'request',
      (request) => request.url().startsWith(new URL(url).origin) || problems.push(request.url()),
    )
    onTestFinished(async () => {
      await page.close()
      expect(problems).toEqual([])
    })
    await page.goto(url)
    const box = page.getByRole('textbox', { name: 'Message' })
    await box.waitFor()
    return {
      page,
      box,
      log: page.getByRole('log'),
      async send(text: string) {
        await box.fill(text)
        await box.press('Enter')
      },
      async press(...keys: string[]) {
        for (const key of keys) await page.keyboard.press(key)
      },
    }
  }
}

/** Polls for as long as a busy machine may need. */
export const soon = (read) => expect.poll(read, { timeout: 30_000 })
