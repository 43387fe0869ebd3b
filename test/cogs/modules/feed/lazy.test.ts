import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { expect, test } from 'vitest'

test('until a feed is read, the cog loads nothing but the public entries', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../../../../src/cogs/modules/feed', import.meta.url)),
    entryPoints: ['index.ts'],
    tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
    packages: 'external',
    format: 'esm',
    bundle: true,
    write: false,
    metafile: true,
  })
  const loaded = new Set(['index.ts'])
  for (const file of loaded) {
    const imports = metafile.inputs[file]?.imports ?? []
    for (const { path, kind } of imports) if (kind !== 'dynamic-import') loaded.add(path)
  }
  expect([...loaded].filter((path) => !(path in metafile.inputs)).sort()).toEqual(['cogwork', 'cogwork/time'])
})
