import { extname, join } from 'node:path'
import { build } from 'esbuild'
import type { V4ModuleDefinition } from 'miniflare'
import type { Bundle } from './bundle.ts'
import type { HarnessOptions } from './harness/protocol.ts'
import type { Project } from './project.ts'

export const CONTROL_ENTRYPOINT = 'CogworkControl'

let harnessCode: Promise<string> | undefined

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
  harnessCode ??= bundleHarness()
  const bindings = new Map(objectClasses(project).map(({ binding, className }) => [className, binding]))
  const wrappers = [...bindings].map(
    ([className, binding]) =>
      `export const ${className} = worker.${className}.prototype instanceof DurableObject
        ? harness.timeline.wrapObject(worker.${className}, ${JSON.stringify(binding)}) : worker.${className}`,
  )
  const scripts = {
    'entry.js': [
      "import { DurableObject } from 'cloudflare:workers'",
      "import harness from './start.js'",
      "import * as worker from './worker.js'",
      "export * from './worker.js'",
      `export const ${CONTROL_ENTRYPOINT} = harness.control`,
      ...(options.state
        ? ['export default harness.timeline.wrapHandler(worker.default)', ...wrappers]
        : ['export default worker.default']),
    ].join('\n'),
    'start.js': [
      "import { env } from 'cloudflare:workers'",
      "import { createHarness } from './harness.js'",
      `export default createHarness(env, ${JSON.stringify(options)})`,
    ].join('\n'),
    'harness.js': await harnessCode,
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

async function bundleHarness(): Promise<string> {
  const { outputFiles } = await build({
    // TypeScript in a checkout, JavaScript in the package.
    entryPoints: [join(import.meta.dirname, `harness/harness${extname(import.meta.filename)}`)],
    bundle: true,
    write: false,
    format: 'esm',
  })
  return outputFiles.map(({ text }) => text).join('')
}
