import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { REPO } from '../temp-project.ts'

/** Refuses every call that a test did not plan for. */
const refuser = createServer((_, response) => response.writeHead(400).end('The test planned no such call.'))
await once(refuser.listen(0, '127.0.0.1').unref(), 'listening')
const NOWHERE = `http://127.0.0.1:${refuser.address().port}`

const AS_TERMINAL = ['--import', 'data:text/javascript,process.stdin.isTTY = process.stdout.isTTY = true']

/** An environment that has none of the developer's logins or settings, and in which wrangler calls nobody. */
export function sealedEnv(home) {
  // Wrangler has no switch for the update check that follows an API error, but it trusts a fresh cache.
  mkdirSync(join(home, 'update-check'), { recursive: true })
  const cache = JSON.stringify({ latest: null, lastUpdate: Date.now() })
  writeFileSync(join(home, 'update-check', 'wrangler-latest.json'), cache)
  return {
    PATH: process.env.PATH,
    SystemRoot: process.env.SystemRoot,
    ...Object.fromEntries(
      ['HOME', 'USERPROFILE', 'XDG_CONFIG_HOME', 'TMPDIR', 'TEMP'].map((name) => [name, home]),
    ),
    WRANGLER_CACHE_DIR: join(home, 'cache'),
    WRANGLER_SEND_METRICS: 'false',
    WRANGLER_SEND_ERROR_REPORTS: 'false',
    WRANGLER_HIDE_BANNER: 'true',
    WRANGLER_NO_SKILLS_UPDATE_PROMPTS: 'true',
    CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    CLOUDFLARE_API_BASE_URL: NOWHERE,
    DISCORD_API_URL: `${NOWHERE}/api/v10`,
  }
}

/**
 * Runs the command line as a person would. `text` is all that it printed.
 * With `answers`, it takes itself to be in a terminal, and each is pasted at a question.
 */
export function runCli(args, { cwd, env, answers }) {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [...(answers ? AS_TERMINAL : []), join(REPO, 'bin/cogwork.js'), ...args],
      { cwd, env },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr, text: stdout + stderr }),
    )
    child.stdout.on('data', (text) => {
      if (answers?.length && stripVTControlCharacters(text).endsWith('): '))
        child.stdin.write(`${answers.shift()}\r`)
    })
  })
}
