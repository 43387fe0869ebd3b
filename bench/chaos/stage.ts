import { join } from 'node:path'
import { bundleProject, readProject } from '../../src/tools/build/index.ts'
import { type Bundle, connect, LocalRuntime, type RuntimeOptions } from '../../src/tools/runtime/index.ts'
import { attachGateway, type GatewayServer } from '../../src/tools/simulator/gateway/index.ts'
import { Simulator, serveSimulator } from '../../src/tools/simulator/index.ts'

/** The bot on workerd, with every built-in cog and the workload's, and the Discord that it talks to. */
export interface Stage {
  sim: Simulator
  gateway: GatewayServer
  runtime: LocalRuntime
  /** Two builds to deploy in turn. The second's jobs have other code, and it is minified, so no name stays the same. */
  releases: Bundle[]
  api(
    path: string,
    init?: { method: string; body: string; headers: Record<string, string> },
  ): Promise<Response>
  close(): Promise<void>
}

const ADMIN_TOKEN = 'admin-token-for-chaos'
/** Discord's 3 s would turn a slow restart into an order that nobody checks. */
const DEADLINE_MS = 30_000

export async function openStage(quotas?: RuntimeOptions['quotas']): Promise<Stage> {
  const project = await readProject(join(import.meta.dirname, '../..'))
  const withCog = (name: string) => ({ extraCogs: [join(import.meta.dirname, '../workers', name)] })
  const minified = { ...project, bundler: { ...project.bundler, minify: true, keepNames: false } }
  const { bundle } = await bundleProject(project, withCog('chaos.ts'))
  const releases = [bundle, (await bundleProject(minified, withCog('chaos-changed.ts'))).bundle]

  let runtime: LocalRuntime | undefined
  const sim = new Simulator({ deadlineMs: DEADLINE_MS, now: () => runtime?.now() ?? Date.now() })
  const discord = await serveSimulator(sim)
  const gateway = attachGateway(discord.server, sim)
  const close = async (): Promise<void> => {
    await runtime?.close()
    await gateway.close()
    await discord.close()
  }
  try {
    const settings = {
      ...sim.settings,
      ADMIN_TOKEN,
      GATEWAY_INTENTS: 'GUILDS,GUILD_MESSAGES,MESSAGE_CONTENT',
    }
    const started = await LocalRuntime.start({ project, bundle, settings, controlled: true, quotas })
    runtime = started
    const api: Stage['api'] = (path, init) =>
      started.fetch(path, { ...init, headers: { ...init?.headers, authorization: `Bearer ${ADMIN_TOKEN}` } })
    connect(sim, started)
    sim.register((await (await api('/api/commands')).json()) as object[])
    await started.cron()
    await gateway.connected()
    return { sim, gateway, runtime: started, releases, api, close }
  } catch (error) {
    await close()
    throw error
  }
}
