// The manual's ```ts blocks are compiled, each as a file of its own, and its links are followed.
import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { REPO, tempFolder } from '../tools/temp-project.ts'

const FENCE = /^( *)(`{3,})(.*)\n([\s\S]*?)^ *\2 *$/gm
const NODE_IMPORT = /(from|import)\s*\(?['"](node:|vitest|cogwork\/testing)/

const read = (page) => readFileSync(join(REPO, page), 'utf8').replaceAll('\r\n', '\n')
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(REPO, 'docs')).map((name) => `docs/${name}`),
].filter((page) => page.endsWith('.md'))

/** The manual is read in node_modules too, so it may link only to what the package has. */
const INSTALLED = ['README.md', 'LICENSE', ...JSON.parse(read('package.json')).files]

function examplesOf(page, text = read(page)) {
  return [...text.matchAll(FENCE)]
    .filter(([, , , info]) => /^(ts|typescript)$/.test(info.trim()))
    .map(({ 4: code, index }) => ({ page, line: text.slice(0, index).split('\n').length, code }))
}

/** One tsc run over two projects. Each error comes back as `page:line: message`. */
async function typeErrors(examples) {
  const entries = Object.entries(JSON.parse(read('tsconfig.base.json')).compilerOptions.paths)
  const paths = Object.fromEntries(entries.map(([name, [path]]) => [name, [join(REPO, path)]]))
  const project = (base, more = []) =>
    JSON.stringify({
      extends: join(REPO, base),
      compilerOptions: { moduleDetection: 'force', paths: { ...paths, 'cogwork/cogs': ['../built-in.ts'] } },
      include: ['*.ts', ...more],
      exclude: [],
    })
  const folder = tempFolder({
    'worker/tsconfig.json': project('tsconfig.json', [join(REPO, 'src/framework/**/*.d.ts')]),
    'node/tsconfig.json': project('src/tools/tsconfig.json'),
    // The two lists of cogs exist only after a build.
    '.cogwork/cogs.ts': "export declare const cogs: import('cogwork').CogSource[]",
    'built-in.ts': "export declare const builtinCogs: import('cogwork').CogSource[]",
  })
  onTestFinished(folder.remove)
  symlinkSync(join(REPO, 'node_modules'), join(folder.root, 'node_modules'), 'junction')
  for (const [index, { code }] of examples.entries()) {
    folder.write({ [`${NODE_IMPORT.test(code) ? 'node' : 'worker'}/example-${index}.ts`]: code })
  }

  const tsc = [
    join(REPO, 'node_modules/typescript/bin/tsc'),
    '--build',
    'worker',
    'node',
    '--pretty',
    'false',
  ]
  const output = await new Promise((resolve) => {
    execFile(process.execPath, tsc, { cwd: folder.root }, (error, stdout) =>
      resolve(error ? stdout || error.message : ''),
    )
  })
  const located = output.replace(/^\w+\/example-(\d+)\.ts\((\d+),\d+\)/gm, (_, index, line) => {
    return `${examples[index].page}:${examples[index].line + Number(line)}`
  })
  return located
    .split(/\n(?=\S)/)
    .map((error) => error.trim())
    .filter(Boolean)
}

test('every example compiles, for the Worker or for Node as its imports require', async () => {
  // Two wrong examples go along, one for each side, to show that errors are found and traced to their lines.
  const wrong = examplesOf(
    'wrong.md',
    [
      "```ts\nimport { noSuchExport } from 'cogwork'\n```",
      "```ts\nimport 'node:fs'\nlet db: D1Database\n```",
      '```ts fragment\nnot code\n```',
    ].join('\n'),
  )
  const examples = pages.flatMap((page) => examplesOf(page))
  expect(examples.length).toBeGreaterThan(0)
  expect(await typeErrors([...examples, ...wrong])).toEqual([
    expect.stringMatching(/^wrong\.md:2: .*noSuchExport/),
    expect.stringMatching(/^wrong\.md:6: .*D1Database/),
  ])
}, 180_000)

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  const seen = new Map()
  return [
    ...read(page)
      .replace(FENCE, '')
      .matchAll(/^#+ +(.+?) *$/gm),
  ].map(([, heading]) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-')
    const earlier = seen.get(slug) ?? 0
    seen.set(slug, earlier + 1)
    return earlier ? `${slug}-${earlier}` : slug
  })
}

function brokenLinks(page, text = read(page)) {
  const prose = text.replace(FENCE, '').replace(/`[^`\n]*`/g, '')
  const links = [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)|\b(?:src|href)="([^"]+)"/gm)]
  return links
    .map(([, inline, reference, html]) => inline ?? reference ?? html)
    .filter((link) => {
      if (/^[a-z]+:/i.test(link)) return false
      const [path, anchor] = decodeURI(link).split('#')
      const target = path ? join(dirname(page), path) : page
      if (!existsSync(join(REPO, target)) || !INSTALLED.includes(target.split(/[\\/]/)[0])) return true
      return Boolean(anchor) && target.endsWith('.md') && !anchorsOf(target).includes(anchor)
    })
}

test.each(pages)('the links in %s lead somewhere', (page) => expect(brokenLinks(page)).toEqual([]))

test('a missing file or heading counts as broken', () => {
  const text = '[a](cli.md#deploy) [b](cli.md#nowhere) ![c](none.png) [d](https://example.com) `[e](none.md)`'
  expect(brokenLinks('docs/cli.md', '[f](../src/worker.ts)')).toHaveLength(1)
  expect(brokenLinks('docs/cli.md', text)).toEqual(['cli.md#nowhere', 'none.png'])
})

test('the folders that a reader is told to save a file in exist', () => {
  const files = pages.flatMap((page) => [...read(page).matchAll(/Save this as `([^`]+)`/g)])
  expect(files.length).toBeGreaterThan(0)
  expect(files.map(([, file]) => dirname(file)).filter((path) => !existsSync(join(REPO, path)))).toEqual([])
})
