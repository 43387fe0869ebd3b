// Cloudflare keeps an isolate when only a secret or a binding changes, so a Runtime belongs to its settings.
import { withTimeout } from './core/async.ts'
import type { Env } from './core/env.ts'
import { LIMITS } from './core/limits.ts'
import { Config, readSettings } from './core/settings.ts'
import { openDatabase } from './db/database.ts'
import { Rest } from './discord/rest.ts'
import { isWanted, publish } from './listeners/publish.ts'
import { type LoadOptions, loadCogs } from './loader/load.ts'
import type { Runtime } from './runtime.ts'
import { UnloadedCogs } from './switches/unloaded.ts'
import { keepSecret } from './telemetry/log.ts'
import { Telemetry } from './telemetry/telemetry.ts'

type Context = Pick<ExecutionContext, 'waitUntil'>
/** The part of a Runtime that follows from the settings, and is slow to make. */
type Loaded = Pick<Runtime, 'settings' | 'problems' | 'config' | 'cogs' | 'rest' | 'telemetry'>

/** One set of settings in an isolate. */
interface Version {
  fingerprint: string
  loading?: Promise<Loaded>
  loaded?: Loaded
  /** By D1 binding, which tells one set of bindings from another. */
  runtimes: WeakMap<object, Runtime>
}

async function load(options: LoadOptions, env: Env): Promise<Loaded> {
  const { settings, problems } = readSettings(env)
  for (const secret of [settings.token, settings.adminToken, settings.sentryDsn]) keepSecret(secret)
  const config = new Config(env)
  return {
    ...{ settings, problems, config },
    cogs: await loadCogs(options, config, settings),
    rest: new Rest({ settings, pacer: env.PACER }),
    telemetry: new Telemetry({ sentryDsn: settings.sentryDsn, analytics: env.ANALYTICS }),
  }
}

function bind(loaded: Loaded, env: Env): Runtime {
  const db = openDatabase(env.DB)
  const unloaded = new UnloadedCogs(db)
  const runtime: Runtime = {
    ...{ ...loaded, env, db },
    publisher: {
      publish: (envelopes) => publish(runtime, envelopes),
      isWanted: (envelope) => isWanted(runtime, envelope),
    },
    unloaded: (scope, fresh, assumed) => unloaded.get(scope, fresh, assumed),
  }
  return runtime
}

/** The names of all bindings, with the values that `Config` can read. */
function fingerprintOf(env: Env): string {
  const readable = (value: unknown): boolean => Array.isArray(value) || Object(value) !== value
  return JSON.stringify(Object.entries(env).map(([name, value]) => (readable(value) ? [name, value] : name)))
}

/** Gives all requests and objects of an isolate that have the same settings and bindings the same Runtime. */
export function shareRuntime(options: LoadOptions): (env: Env, context?: Context) => Promise<Runtime> {
  const patienceMs = 8 * (options.setupTimeoutMs ?? LIMITS.setupMs)
  const known = new WeakMap<Env, Runtime>()
  /** Work with the settings before may still be arriving, so those are kept too. */
  let versions: Version[] = []

  function versionOf(env: Env): Version {
    const fingerprint = fingerprintOf(env)
    const found = versions.find((version) => version.fingerprint === fingerprint)
    if (found) return found
    const version = { fingerprint, runtimes: new WeakMap() }
    versions = [version, ...versions.slice(0, 1)]
    return version
  }

  async function open(env: Env, context?: Context): Promise<Runtime> {
    const version = versionOf(env)
    while (!version.loaded) {
      if (!version.loading) {
        version.loading = load(options, env)
        context?.waitUntil(version.loading.then(({ telemetry, cogs }) => telemetry.recordLoad(cogs.report)))
      }
      const awaited: Promise<Loaded | undefined> = version.loading
      // If the request that began the load is cancelled, its timers stop and the load never ends.
      const loaded = await withTimeout(awaited, patienceMs, () => undefined)
      version.loaded ??= loaded
      if (!version.loaded && version.loading === awaited) version.loading = undefined
    }
    // A missing binding is for /health to report.
    const bindings = env.DB ?? env
    const runtime = version.runtimes.get(bindings) ?? bind(version.loaded, env)
    version.runtimes.set(bindings, runtime)
    known.set(env, runtime)
    return runtime
  }

  return async (env, context) => known.get(env) ?? open(env, context)
}
