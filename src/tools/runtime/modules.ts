import { extname, join } from 'node:path'
import { build } from 'esbuild'
import type { V4ModuleDefinition } from 'miniflare'
import type { Bundle } from './bundle.ts'
import type { HarnessOptions } from './harness/protocol.ts'
import type { Project } from './project.ts'

export const CONTROL_ENTRYPOINT = 'CogworkControl'

const bundled = new Map<string, Promise<string>>()

/** The project's own Durable Object classes. */
export function objectClasses(project: Project): { binding: string; className: string }[] {
  return Object.entries(project.worker.durableObjects ?? {}).flatMap(([binding, target]) => {
    if (typeof target === 'string') return [{ binding, className: target }]
    return target.scriptName ? [] : [{ binding, className: target.className }]
  })
}

/** The modules that workerd loads: an entry that adds the control socket's handler, the harness, and the bundle. */
export async function workerModules(
  project: Project,
  bundle: Bundle,
  options: HarnessOptions,
): Promise<V4ModuleDefinition[]> {
  const metered = options.state?.plan !== undefined
  const meter = (wrap: string, value: string): string => (metered ? `meter.${wrap}(${value})` : value)
  const importMeter = metered ? "import * as meter from './meter.js'" : 'const meter = {}'
  const bindings = new Map(objectClasses(project).map(({ binding, className }) => [className, binding]))
  const wrappers = [...bindings].map(
    ([className, binding]) =>
      `export const ${className} = worker.${className}.prototype instanceof DurableObject
        ? harness.timeline.wrapObject(${meter('meterObject', `worker.${className}`)}, ${JSON.stringify(binding)})
        : ${meter('meterObject', `worker.${className}`)}`,
  )
  const scripts = {
    'entry.js': [
      "import { DurableObject } from 'cloudflare:workers'",
      "import harness from './start.js'",
      importMeter,
      "import * as worker from './worker.js'",
      "export * from './worker.js'",
      `export const ${CONTROL_ENTRYPOINT} = harness.control`,
      ...(options.state
        ? [
            `export default harness.timeline.wrapHandler(${meter('meterHandler', 'worker.default')})`,
            ...wrappers,
          ]
        : ['export default worker.default']),
    ].join('\n'),
    'start.js': [
      "import { env } from 'cloudflare:workers'",
      "import { createHarness } from './harness.js'",
      importMeter,
      `export default createHarness(env, ${JSON.stringify(options)}, meter.ledger)`,
    ].join('\n'),
    'harness.js': await bundleOnce('harness'),
    ...(metered && { 'meter.js': await bundleOnce('meter') }),
    'worker.js': bundle.code,
    ...bundle.chunks,
  }
  return [
    ...Object.entries(scripts).map(([name, contents]) => ({
      type: 'ESModule' as const,
      path: join(project.root, name),
      contents,
    })),
    ...bundle.assets.map(({ type, name, base64 }) => ({
      type,
      path: join(project.root, name),
      contents: Buffer.from(base64, 'base64'),
    })),
  ]
}

function bundleOnce(name: 'harness' | 'meter'): Promise<string> {
  const code =
    bundled.get(name) ??
    build({
      // TypeScript in a checkout, JavaScript in the package.
      entryPoints: [join(import.meta.dirname, `${name}/${name}${extname(import.meta.filename)}`)],
      bundle: true,
      write: false,
      format: 'esm',
      external: ['cloudflare:*', 'node:*'],
    }).then(({ outputFiles }) => outputFiles.map(({ text }) => text).join(''))
  bundled.set(name, code)
  return code
}
