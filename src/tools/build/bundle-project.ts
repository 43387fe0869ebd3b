import { dirname, join, resolve } from 'node:path'
import type { BuildFailure, Plugin } from 'esbuild'
import { CogworkError } from '../../framework/core/errors.ts'
import { type Bundle, bundleWorker } from '../runtime/bundle.ts'
import { isInside, relativePath } from '../runtime/files.ts'
import { WORKER_GLOBAL } from '../runtime/harness/protocol.ts'
import type { Project } from '../runtime/project.ts'
import { cachedBundle } from './bundle-cache.ts'
import { COG_FOLDER, type CogSelection, cogSources } from './cog-sources.ts'
import { type Discovery, discoverCogs, type FoundCog } from './discover.ts'
import { manifestFile, renderManifest } from './manifest.ts'

export interface ProjectBundle extends Discovery {
  bundle: Bundle
}

/** Finds a project's cogs and bundles its Worker with them. A cog that cannot be bundled gets a `problem`. */
export async function bundleProject(
  project: Project,
  options: CogSelection & { sourceMap?: boolean } = {},
): Promise<ProjectBundle> {
  const { root } = project
  const { sourceMap } = options
  const bundleCog = (entry: string): ReturnType<typeof bundleWorker> =>
    bundleWorker(project, { entry, plugins: [resolveFromProject(root)] })
  const bundleAll = (cogs: FoundCog[]): Promise<Bundle> => {
    const manifest = renderManifest(root, cogs)
    const plugins = [useManifest(root, manifest), exposeWorker(root), resolveFromProject(root)]
    return cachedBundle(project, [manifest, sourceMap], () => bundleWorker(project, { plugins, sourceMap }))
  }
  const found = await discoverCogs({
    root,
    base: join(root, COG_FOLDER),
    ...(await cogSources(project, options)),
    listExports: async (file) => (await bundleCog(file)).exports,
  })
  try {
    return { ...found, bundle: await bundleAll(found.cogs) }
  } catch (error) {
    if (!isBuildFailure(error)) throw error
  }

  // The fault may lie in a file that several cogs share, so each is tried alone.
  const cogs = await Promise.all(
    found.cogs.map(async (cog): Promise<FoundCog> => {
      if (cog.problem) return cog
      try {
        await bundleCog(cog.file)
        return cog
      } catch (error) {
        return { ...cog, problem: describeFailure(root, error)[0] }
      }
    }),
  )
  try {
    return { ...found, cogs, bundle: await bundleAll(cogs) }
  } catch (cause) {
    const lines = ['The Worker cannot be bundled.', ...describeFailure(root, cause)]
    throw new CogworkError('build', lines.join('\n  '), { cause })
  }
}

function isBuildFailure(error: unknown): error is BuildFailure {
  return error instanceof Error && 'errors' in error && 'warnings' in error
}

function describeFailure(root: string, error: unknown): string[] {
  if (!isBuildFailure(error)) throw error
  return error.errors.map(({ location, text }) =>
    location ? `${relativePath(root, resolve(root, location.file))}:${location.line}: ${text}` : text,
  )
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
function exposeWorker(root: string): Plugin {
  const namespace = 'expose-worker'
  const contents = `export * from 'cogwork'
    import { createWorker as create } from 'cogwork'
    export const createWorker = (options) => (globalThis.${WORKER_GLOBAL} = create(options))`
  return {
    name: namespace,
    setup(builder) {
      builder.onResolve({ filter: /^cogwork$/ }, ({ importer, namespace: from }) =>
        from === 'file' && importer === builder.initialOptions.entryPoints?.toString()
          ? { path: 'cogwork', namespace }
          : undefined,
      )
      builder.onLoad({ filter: /./, namespace }, () => ({ contents, resolveDir: root }))
    },
  }
}

/** Gives a cog that lives outside the project the project's own copy of the framework. */
function resolveFromProject(root: string): Plugin {
  return {
    name: 'resolve-from-project',
    setup(builder) {
      builder.onResolve({ filter: /^cogwork(\/|$)/ }, ({ path, resolveDir, kind }) =>
        isInside(root, resolveDir) ? undefined : builder.resolve(path, { resolveDir: root, kind }),
      )
    },
  }
}
