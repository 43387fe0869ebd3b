import { AsyncLocalStorage } from 'node:async_hooks'
import type { ChildProcess } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { subscribe } from 'node:diagnostics_channel'
import { convertV4MiniflareOptions, type Json, Miniflare } from 'miniflare'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import type { Bundle } from './bundle.ts'
import type { Controls, HarnessState } from './harness/protocol.ts'
import { CONTROL_ENTRYPOINT, objectClasses, workerModules } from './modules.ts'
import type { Project } from './project.ts'

export interface ProcessOptions {
  project: Project
  bundle: Bundle
  settings: Record<string, Json>
  port: number
  stateDir: string
  harness: HarnessState | undefined
  onOutput(level: string, text: string): void
}

const HOST = '127.0.0.1'

// Miniflare keeps its child process to itself, and a crash at an exact moment needs it.
const spawning = new AsyncLocalStorage<ChildProcess[]>()
subscribe('child_process', (message) =>
  spawning.getStore()?.push((message as { process: ChildProcess }).process),
)

/** One life of workerd, from its start to its SIGKILL. */
export class WorkerdProcess {
  url = ''
  #controlUrl = ''
  readonly #secret: string
  readonly #project: Project
  readonly #miniflare: Miniflare
  readonly #children: ChildProcess[]

  private constructor(project: Project, secret: string, miniflare: Miniflare, children: ChildProcess[]) {
    this.#project = project
    this.#secret = secret
    this.#miniflare = miniflare
    this.#children = children
  }

  static async start(options: ProcessOptions): Promise<WorkerdProcess> {
    const { project, port } = options
    const secret = randomUUID()
    const config = convertV4MiniflareOptions({
      ...project.worker,
      name: project.name,
      modulesRoot: project.root,
      modules: await workerModules(project, options.bundle, { secret, state: options.harness }),
      bindings: options.settings,
      host: HOST,
      port: 0,
      // Requests go straight to the Worker and out of it, with none of Miniflare's own workers between.
      unsafeDirectSockets: [
        { host: HOST, port },
        { host: HOST, port: 0, entrypoint: CONTROL_ENTRYPOINT },
      ],
      stripCfConnectingIp: false,
      // Otherwise Miniflare downloads a sample `request.cf`.
      cf: false,
      unsafeTriggerHandlers: true,
      resourcePersistencePath: options.stateDir,
      logRequests: false,
      handleStructuredLogs: ({ level, message }) => options.onOutput(level, message),
    })
    const children: ChildProcess[] = []
    const miniflare = spawning.run(children, () => new Miniflare({ ...config, enableDevRegistry: false }))
    const workerd = new WorkerdProcess(project, secret, miniflare, children)
    try {
      workerd.url = (await miniflare.unsafeGetDirectURL()).origin
      workerd.#controlUrl = (await miniflare.unsafeGetDirectURL(project.name, CONTROL_ENTRYPOINT)).origin
      return workerd
    } catch (cause) {
      await workerd.kill()
      if ((cause as { code?: string }).code === 'ERR_ADDRESS_IN_USE') throw portInUse(port)
      throw new CogworkError('runtime-start', `The Worker did not start. ${messageOf(cause)}`, { cause })
    }
  }

  get pid(): number | undefined {
    return this.#child()?.pid
  }

  /** Sends SIGKILL before it returns. Resolves once the process is gone. */
  async kill(): Promise<void> {
    this.#child()?.kill('SIGKILL')
    // After a failed start, this cleans up and then throws that failure again.
    await this.#miniflare.dispose().catch(() => {})
  }

  async call<Name extends keyof Controls>(
    name: Name,
    input: Parameters<Controls[Name]>[0],
  ): Promise<Awaited<ReturnType<Controls[Name]>>> {
    const response = await fetch(this.#controlUrl, {
      method: 'POST',
      headers: { authorization: this.#secret },
      body: JSON.stringify({ name, input }),
    })
    const { output, error } = (await response.json()) as { output: never; error?: string }
    if (error !== undefined) throw new CogworkError('runtime-call', error)
    return output
  }

  /** Fires a Cron Trigger, and says whether its handler succeeded. */
  async trigger(cron: string, time: number): Promise<boolean> {
    const query = new URLSearchParams({ cron, time: String(time) })
    const response = await this.#miniflare.dispatchFetch(`http://${HOST}/cdn-cgi/local/scheduled?${query}`)
    await response.arrayBuffer()
    return response.ok
  }

  /** Every object that has storage. */
  async objects(): Promise<{ binding: string; id: string }[]> {
    const lists = objectClasses(this.#project).map(async ({ binding, className }) =>
      (await this.#miniflare.listDurableObjectIds(className)).map((id) => ({ binding, id })),
    )
    return (await Promise.all(lists)).flat()
  }

  #child(): ChildProcess | undefined {
    return this.#children.findLast(({ spawnargs }) => spawnargs?.includes('serve'))
  }
}

export function portInUse(port: number, option = '--port'): CogworkError {
  return new CogworkError(
    'port-in-use',
    `Port ${port} on ${HOST} is in use. Stop what is using it, or choose another with ${option}.`,
  )
}
