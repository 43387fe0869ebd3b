import { execFile } from 'node:child_process'
import { existsSync } from 'node:fs'
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, extname, join, parse } from 'node:path'
import { promisify } from 'node:util'
import { ASSET_TYPES, type Asset, type Bundle, ENTRY_MODULE } from './bundle.ts'
import type { Project } from './project.ts'

/** The very code that `wrangler deploy` would upload, from a dry run. It takes some seconds. */
export async function deployBundle(project: Project): Promise<Bundle> {
  const folder = await mkdtemp(join(tmpdir(), 'cogwork-deploy-'))
  const wrangler = join(createRequire(import.meta.url).resolve('wrangler/package.json'), '../bin/wrangler.js')
  try {
    await promisify(execFile)(process.execPath, [wrangler, 'deploy', '--dry-run', '--outdir', folder], {
      cwd: project.root,
      env: {
        ...process.env,
        NODE_ENV: 'production',
        WRANGLER_SEND_METRICS: 'false',
        WRANGLER_SEND_ERROR_REPORTS: 'false',
        // Printing the banner is what checks for updates.
        WRANGLER_HIDE_BANNER: 'true',
        WRANGLER_LOG_PATH: join(folder, 'logs'),
      },
    })
    const assets: Asset[] = []
    const entry = `${parse(project.output ?? project.main).name}.js`
    const chunks: Record<string, string> = {}
    const sourceMaps: Record<string, string> = {}
    for (const name of await readdir(folder)) {
      if (name.endsWith('.js') && name !== entry) chunks[name] = await readFile(join(folder, name), 'utf8')
      const map = join(project.output ? dirname(project.output) : folder, `${name}.map`)
      if (existsSync(map)) sourceMaps[name === entry ? ENTRY_MODULE : name] = await readFile(map, 'utf8')
      const type = ASSET_TYPES[extname(name)]
      if (type) assets.push({ name, type, base64: await readFile(join(folder, name), 'base64') })
    }
    return {
      code: await readFile(join(folder, entry), 'utf8'),
      chunks,
      assets,
      inputs: [],
      sourceMaps,
    }
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}
