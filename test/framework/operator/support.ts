import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'
import { runCli, sealedEnv } from '../../tools/cli/run-cli.ts'

export const CHORES = new URL('fixtures/chores.ts', import.meta.url)
export const ADMIN_TOKEN = 'admin-token-for-tests'
export const SEND = 'POST /channels/:id/messages'

export const home = mkdtempSync(join(tmpdir(), 'cogwork-operator-'))
afterAll(() => rmSync(home, { recursive: true }))

/** A GET, or a POST when there is a body. */
export async function api(bot, path, body?) {
  return (await bot.request(`/api${path}`, body && { method: 'POST', body: JSON.stringify(body) })).json()
}

export function cli(bot, args, { answers, cwd = home, env } = {}) {
  return runCli([...args, '--url', bot.workerUrl], {
    cwd,
    env: { ...sealedEnv(home), ADMIN_TOKEN, ...env },
    answers,
  })
}

/** Makes jobs that Discord refuses, until they have failed. */
export async function failChores(bot, count, text, input?) {
  await bot.command(`/chores count:${count} text:${text} delay:1m`, input)
  await bot.settle()
  const fault = bot.fault({ kind: 'error', code: 50035, route: SEND, probability: 1 })
  await bot.advance('2m')
  fault.clear()
}
