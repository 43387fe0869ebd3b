import { execFile } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPO } from '../temp-project.ts'

/** Nothing listens on the discard port, so a call that a test did not plan for fails on this machine. */
const NOWHERE = 'http://127.0.0.1:9'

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

/** Runs the command line as a person would, with no terminal. `text` is all that it printed. */
export function runCli(args, { cwd, env }) {
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [join(REPO, 'bin/cogwork.js'), ...args],
      { cwd, env },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr, text: stdout + stderr }),
    )
  })
}
