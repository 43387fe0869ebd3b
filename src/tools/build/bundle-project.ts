import { realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { BuildFailure, Message, Plugin } from 'esbuild'
import { CogworkError } from '../../framework/core/errors.ts'
import { type Bundle, type BundleOptions, bundleWorker } from '../runtime/bundle.ts'
import { isInside, relativePath } from '../runtime/files.ts'
import { WORKER_GLOBAL } from '../runtime/harness/protocol.ts'
import type { Project } from '../runtime/project.ts'
import { cachedBundle } from './bundle-cache.ts'
import { type CogSelection, discoverProject } from './cog-sources.ts'
import type { Discovery, FoundCog } from './discover.ts'
import { manifestFile, renderManifest } from './manifest.ts'

export interface ProjectBundle extends Omit<Discovery, 'helpers'> {
  bundle: Bundle
}

/** Finds a project's cogs and bundles its Worker with them. A cog that cannot be bundled gets a `problem`. */
export async function bundleProject(
  project: Project,
  options: CogSelection & Pick<BundleOptions, 'sourceMap' | 'split' | 'compact'> = {},
): Promise<ProjectBundle> {
  const { root } = project
  const { sourceMap, compact, split = project.output !== undefined } = options
  const form = { sourceMap, compact, split }
  const bundleCog = (entry: string): ReturnType<typeof bundleWorker> =>
    bundleWorker(project, { entry, plugins: [withoutFramework] })
  const bundleAll = (cogs: FoundCog[]): Promise<Bundle> => {
    const manifest = renderManifest(root, cogs)
    const plugins = [useManifest(root, manifest), exposeWorker(project), resolveFromProject(root)]
    return cachedBundle(project, [manifest, form], () => bundleWorker(project, { plugins, ...form }))
  }
  const found = await discoverProject(project, options, async (file) => (await bundleCog(file)).exports)
  // esbuild stops at the first stage with errors, so setting some cogs aside can bring more faults to light.
  for (let { cogs } = found; ; ) {
    try {
      const bundle = await bundleAll(cogs)
      return { cogs, bundle, notes: [...found.notes, ...unusedFiles(root, { ...found, cogs }, bundle)] }
    } catch (cause) {
      if (!isBuildFailure(cause)) throw cause
      const blamed: FoundCog[] = []
      for (const cog of cogs) {
        const fault = cog.problem ? undefined : await faultIn(root, () => bundleCog(cog.file), cause)
        blamed.push(fault ? { ...cog, problem: describeFault(root, fault) } : cog)
      }
      if (blamed.every((cog, index) => cog === cogs[index])) {
        const lines = [
          'The Worker cannot be bundled.',
          ...cause.errors.map((fault) => describeFault(root, fault)),
        ]
        throw new CogworkError('build', lines.join('\n  '), { cause })
      }
      cogs = blamed
    }
  }
}

/** The first error in one cog's files, some of which other cogs may share. */
async function faultIn(
  root: string,
  bundleCog: () => Promise<Bundle>,
  { errors }: BuildFailure,
): Promise<Message | undefined> {
  try {
    const { inputs } = await bundleCog()
    return errors.find(({ location }) => location && inputs.includes(resolve(root, location.file)))
  } catch (error) {
    if (!isBuildFailure(error)) throw error
    return error.errors[0]
  }
}

/** A file that nothing imports was probably meant to be a cog. With one broken, it may be that one's helper. */
function unusedFiles(root: string, { cogs, helpers }: Discovery, { inputs }: Bundle): string[] {
  if (cogs.some(({ problem }) => problem)) return []
  return helpers
    .filter((file) => !inputs.includes(file) && !inputs.includes(realpathSync(file)))
    .map(
      (file) => `${relativePath(root, file)} is not loaded: it exports no \`setup\`, and no cog imports it.`,
    )
}

function isBuildFailure(error: unknown): error is BuildFailure {
  return error instanceof Error && 'errors' in error && 'warnings' in error
}

function describeFault(root: string, { location, text }: Message): string {
  return location ? `${relativePath(root, resolve(root, location.file))}:${location.line}: ${text}` : text
}

/** For looking at one cog. The framework is most of a bundle, and would be read again for each. */
const withoutFramework: Plugin = {
  name: 'without-framework',
  setup(builder) {
    builder.onResolve({ filter: /^cogwork(\/|$)/ }, ({ path }) => ({ path, external: true }))
  },
}

/** Supplies the manifest from memory, so that builds with different cogs can run side by side. */
function useManifest(root: string, contents: string): Plugin {
  const file = manifestFile(root)
  return {
    name: 'manifest',
    setup(builder) {
      builder.onResolve({ filter: /\.cogwork\/cogs(\.[jt]s)?$/ }, ({ path, resolveDir }) =>
        dirname(resolve(resolveDir, path)) === dirname(file) ? { path: file } : undefined,
      )
      builder.onLoad({ filter: /\.cogwork[\\/]cogs\.ts$/ }, ({ path }) =>
        path === file ? { contents, loader: 'ts' } : undefined,
      )
    },
  }
}

/** A Worker's main file exports only handlers and objects, so `inspect` is caught as `createWorker` returns it. */
function exposeWorker({ root, main }: Project): Plugin {
  const namespace = 'expose-worker'
  const contents = `export * from 'cogwork'
    import { createWorker as create } from 'cogwork'
    export const createWorker = (options) => (globalThis.${WORKER_GLOBAL} = create(options))`
  return {
    name: namespace,
    setup(builder) {
      builder.onResolve({ filter: /^cogwork$/ }, ({ importer, namespace: from }) =>
        from === 'file' && importer === main ? { path: 'cogwork', namespace } : undefined,
      )
      builder.onLoad({ filter: /./, namespace }, () => ({ contents, resolveDir: root }))
    },
  }
}

/** Gives a cog that lives outside the project, or in a package, the project's own copy of the framework. */
function resolveFromProject(root: string): Plugin {
  return {
    name: 'resolve-from-project',
    setup(builder) {
      builder.onResolve({ filter: /^cogwork(\/|$)/ }, ({ path, resolveDir, kind }) =>
        isInside(root, resolveDir) && !isInside(resolve(root, 'node_modules'), resolveDir)
          ? undefined
          : builder.resolve(path, { resolveDir: root, kind }),
      )
    },
  }
}
