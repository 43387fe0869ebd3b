// Bundles with the settings that wrangler gives esbuild, in a fraction of the time that starting wrangler takes.
import { readFile } from 'node:fs/promises'
import { isBuiltin } from 'node:module'
import { basename, extname, resolve } from 'node:path'
import { build, type Plugin } from 'esbuild'
import { fingerprint } from './files.ts'
import type { Project } from './project.ts'

/** A Worker's code, ready to run. */
export interface Bundle {
  /** The entry module, `worker.js`. */
  code: string
  /** The other modules by name, when it is split. workerd compiles one only when it is imported. */
  chunks?: Record<string, string>
  /** Text, data and WebAssembly files that the code imports by `name`. */
  assets: Asset[]
  /** Every file that went into it. */
  inputs: string[]
  /** By the name of each module. */
  sourceMaps?: Record<string, string>
}

export interface Asset {
  name: string
  type: 'Text' | 'Data' | 'CompiledWasm'
  base64: string
}

export interface BundleOptions {
  /** Defaults to the project's `main`. */
  entry?: string
  plugins?: Plugin[]
  sourceMap?: boolean
  /** Makes a module of each `import()`, and of what several of those share. */
  split?: boolean
  /** Leaves out comments and spaces. Names stay, since a stack in a log line is not put through a source map. */
  compact?: boolean
}

export const ENTRY_MODULE = 'worker.js'

export const ASSET_TYPES: Readonly<Record<string, Asset['type']>> = {
  '.txt': 'Text',
  '.html': 'Text',
  '.sql': 'Text',
  '.bin': 'Data',
  '.wasm': 'CompiledWasm',
}

/** Bundles a Worker. Throws esbuild's `BuildFailure` when it cannot. */
export async function bundleWorker(
  project: Project,
  options: BundleOptions = {},
): Promise<Bundle & { exports: string[] }> {
  const assets = new Map<string, Asset>()
  const { define, minify, ...bundler } = project.bundler
  const { outputFiles, metafile } = await build({
    ...bundler,
    entryPoints: { worker: options.entry ?? project.main },
    absWorkingDir: project.root,
    // Source maps name their files from here.
    outdir: '.',
    splitting: options.split,
    minifyWhitespace: minify || options.compact,
    minifySyntax: minify || options.compact,
    minifyIdentifiers: minify,
    bundle: true,
    write: false,
    metafile: true,
    sourcemap: options.sourceMap ? 'external' : false,
    sourcesContent: false,
    format: 'esm',
    target: 'es2024',
    conditions: ['workerd', 'worker', 'browser'],
    loader: { '.js': 'jsx', '.mjs': 'jsx', '.cjs': 'jsx' },
    external: ['cloudflare:*'],
    define: {
      'process.env.NODE_ENV': '"production"',
      'navigator.userAgent': '"Cloudflare-Workers"',
      ...define,
    },
    logLevel: 'silent',
    plugins: [...(options.plugins ?? []), nodeModules, collectAssets(assets)],
  })
  const outputs = (ending: string): Record<string, string> =>
    Object.fromEntries(
      outputFiles
        .filter(({ path }) => path.endsWith(ending))
        .map(({ path, text }) => [basename(path, '.map'), text]),
    )
  const { [ENTRY_MODULE]: code = '', ...chunks } = outputs('.js')
  const sources = Object.keys(metafile.inputs).filter((input) => !/^[\w-]{2,}:|^\(disabled\)/.test(input))
  return {
    code,
    chunks,
    assets: [...assets.values()],
    inputs: [...sources.map((input) => resolve(project.root, input)), ...assets.keys()],
    sourceMaps: outputs('.js.map'),
    exports: metafile.outputs[ENTRY_MODULE]?.exports ?? [],
  }
}

/** workerd provides Node's modules, but has no `require`, so each one that is required becomes an import. */
const nodeModules: Plugin = {
  name: 'node-modules',
  setup(builder) {
    builder.onResolve({ filter: /^(node:)?[a-z][a-z_\d/]*$/ }, ({ path, kind }) => {
      if (!isBuiltin(path)) return undefined
      const name = path.startsWith('node:') ? path : `node:${path}`
      return kind === 'require-call' ? { path: name, namespace: 'required' } : { path: name, external: true }
    })
    builder.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `import required from '${path}'; module.exports = required`,
    }))
  },
}

function collectAssets(assets: Map<string, Asset>): Plugin {
  return {
    name: 'assets',
    setup(builder) {
      const filter = /\.(txt|html|sql|bin|wasm)(\?module)?$/
      builder.onResolve({ filter }, async ({ path, resolveDir, kind, pluginData }) => {
        if (pluginData === assets) return undefined
        const request = path.replace(/\?module$/, '')
        const found = await builder.resolve(request, { resolveDir, kind, pluginData: assets })
        const type = ASSET_TYPES[extname(found.path)]
        if (!type) return undefined
        const base64 = await readFile(found.path, 'base64')
        const name = `${fingerprint(base64)}-${basename(found.path)}`
        assets.set(found.path, { name, type, base64 })
        return { path: `./${name}`, external: true }
      })
    },
  }
}
