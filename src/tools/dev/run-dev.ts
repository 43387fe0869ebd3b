import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { stop as stopEsbuild } from 'esbuild'
import { withTimeout } from '../../framework/core/async.ts'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { servePlayground } from '../playground/index.ts'
import { readProject } from '../runtime/index.ts'
import { portInUse } from '../runtime/workerd-process.ts'
import { attachGateway } from '../simulator/gateway/index.ts'
import { serveSimulator } from '../simulator/index.ts'
import { DevBot } from './dev-bot.ts'
import { DevState } from './dev-state.ts'
import { onStopRequest } from './lifetime.ts'
import { isNotable, renderLog, renderMessage } from './render.ts'
import { Session } from './session.ts'
import { Terminal } from './terminal.ts'

export interface DevOptions {
  root?: string
  /** The Worker's port. 0 takes a free one. */
  port?: number
  /** Default: the one after the Worker's, or a free one if that is taken. */
  playgroundPort?: number
  /** Cog files or folders to load besides the project's. */
  cogs?: string[]
  /** Where D1, the objects and the local Discord are kept. */
  state?: string
  /** Discards the stored state first. */
  fresh?: boolean
  /** Shows every log line, not only warnings, errors and the cogs' own. */
  verbose?: boolean
}

const DEFAULT_PORT = 8787
const MAX_PORT = 65_535
const LIMITS = { shutdownMs: 5000, gatewayMs: 10_000 }

/** Runs the project's bot against a local Discord until it is told to stop. The caller then exits the process. */
export async function runDev(options: DevOptions = {}): Promise<void> {
  const stopped = Promise.withResolvers<number>()
  onStopRequest(stopped.resolve)
  const closers: (() => unknown)[] = [stopEsbuild]
  const serving = serve(options, closers, () => stopped.resolve(0))
  try {
    process.exitCode = await Promise.race([stopped.promise, serving.then(() => stopped.promise)])
  } finally {
    const closeAll = async (): Promise<void> => {
      for (const close of closers.toReversed()) await close()
    }
    await withTimeout(closeAll(), LIMITS.shutdownMs, () => {})
  }
}

/** Starts everything, adding to `closers` as it goes, since a stop may come at any point. */
async function serve(options: DevOptions, closers: (() => unknown)[], quit: () => void): Promise<void> {
  const { port = DEFAULT_PORT, playgroundPort } = options
  const terminal = new Terminal()
  const { print } = terminal
  if (!(await isFree(port))) throw portInUse(port)
  if (playgroundPort && (playgroundPort === port || !(await isFree(playgroundPort)))) {
    throw portInUse(playgroundPort, '--playground-port')
  }
  print('Building the bot...')
  const project = await readProject(options.root)
  const state = new DevState(
    resolve(options.state ?? join(project.root, '.cogwork/state')),
    options.fresh ?? false,
  )

  const sim = await state.openSimulator()
  const discord = await serveSimulator(sim)
  const gateway = attachGateway(discord.server, sim)
  closers.push(discord.close, () => gateway.close())
  sim.onMessage((message, change) => {
    print(renderMessage(sim, message, change), message.via === 'chat' ? 'info' : 'message')
  })

  const extraCogs = options.cogs?.map((path) => resolve(path)) ?? []
  const bot = new DevBot({ project, sim, port, stateDir: state.folder, extraCogs, print })
  closers.push(() => bot.close())
  bot.onLog((line) => {
    if (isNotable(line) || options.verbose) print(renderLog(line), line.level === 'info' ? 'log' : line.level)
  })
  await bot.start()
  closers.push(advertise(project.root, bot))

  const crash = async (): Promise<void> => {
    await bot.crash()
    print('The runtime was killed with SIGKILL, and is running again.')
  }
  const playground = await servePlayground({
    sim,
    port: playgroundPort ?? (port > 0 && port < MAX_PORT && (await isFree(port + 1)) ? port + 1 : 0),
    bot: {
      url: bot.url,
      get adminToken() {
        return bot.adminToken
      },
      crash,
      onLog: (listener) => bot.onLog(listener),
    },
  })
  closers.push(playground.close)
  // Chat that is typed before the bot has connected would never reach it.
  if (bot.usesGateway) {
    await gateway.connected(LIMITS.gatewayMs).catch(() => {
      print(`The Gateway is not connected, so the bot does not hear chat yet. See ${bot.url}/health`, 'warn')
    })
  }
  print(`Worker:     ${bot.url}`)
  print(`Playground: ${playground.url}`)
  print('Ready. Try /remind add when:10s text:tea. Type .help for more, or press Ctrl-C to stop.')
  closers.push(() => terminal.close())
  // Input that fails or ends leaves the server running.
  terminal.listen(new Session(sim, { print, crash, quit }), quit).catch(() => {})
}

/** Tells `cogwork jobs` where the bot is. Returns the undoing. */
function advertise(root: string, { url, adminToken }: DevBot): () => void {
  const file = join(root, '.cogwork/dev.json')
  mkdirSync(join(root, '.cogwork'), { recursive: true })
  writeFileSync(file, JSON.stringify({ url, adminToken }), { mode: 0o600 })
  return () => rmSync(file, { force: true })
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer()
    server.once('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EADDRINUSE') resolve(false)
      else reject(new CogworkError('bad-port', `Port ${port} cannot be used: ${messageOf(error)}`))
    })
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)))
  })
}
