// Starts workerd with one Worker and nothing else. Miniflare's own services vary by more than is measured here.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import type { Bundle } from '../../src/tools/runtime/index.ts'
import { cpuMs } from './cpu.ts'

const WORKERD: string = createRequire(import.meta.url)('workerd').default

const config = (date: string, names: string[]): string => `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "main", worker = (
    modules = [${names.map((name) => `(name = "${name}", esModule = embed "${name}")`)}],
    compatibilityDate = "${date}"))],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`

/** workerd's CPU time until it listens, which it does once it has read, compiled and run the code. */
export async function startUpMs({ code, chunks }: Bundle, compatibilityDate: string): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), 'cogwork-start-'))
  const modules = { 'worker.js': code, ...chunks }
  for (const [name, text] of Object.entries(modules)) await writeFile(join(folder, name), text)
  await writeFile(join(folder, 'config.capnp'), config(compatibilityDate, Object.keys(modules)))
  const child = spawn(WORKERD, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd: folder,
    stdio: ['ignore', 2, 2, 'pipe'],
  })
  const exited = once(child, 'exit')
  try {
    const listening = once(child.stdio[3] as Readable, 'data').then(() => true)
    if ((await Promise.race([listening, exited])) !== true) throw new Error('workerd did not start.')
    return cpuMs(child)
  } finally {
    child.kill('SIGKILL')
    await exited
    await rm(folder, { recursive: true })
  }
}
