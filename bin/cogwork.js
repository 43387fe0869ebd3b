#!/usr/bin/env node
// Starts the command line. This file runs on Node 20, but wrangler and workerd's tools need a later Node,
// so it hands over to the one that the project installed (the `node` devDependency).
import { spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { constants } from 'node:os'
import { dirname, join } from 'node:path'
import { isatty } from 'node:tty'
import { fileURLToPath } from 'node:url'

const source = new URL('../src/tools/cli/main.ts', import.meta.url)
const built = new URL('../dist/tools/cli/main.js', import.meta.url)
// Only a checkout has the source, and there it is newer than any build.
const entry = existsSync(source) ? source : built
const args = process.argv.slice(2)

const [major, minor] = process.versions.node.split('.').map(Number)
const recent = major > 23 || (major === 23 && minor >= 6) || (major === 22 && minor >= 19)
const asksForText = args.length === 0 || args.some((arg) => /^(-h|--help|help|-V|--version)$/.test(arg))

if (recent || (entry === built && (args[0] === 'init' || asksForText))) await import(entry.href)
else handOver(findNode(process.cwd()) ?? findNode(dirname(fileURLToPath(import.meta.url))))

function findNode(folder) {
  const name = process.platform === 'win32' ? 'node.exe' : 'node'
  const candidate = join(folder, 'node_modules', 'node', 'bin', name)
  if (existsSync(candidate) && candidate !== process.execPath) return candidate
  return dirname(folder) === folder ? undefined : findNode(dirname(folder))
}

function handOver(node) {
  if (!node) {
    console.error(
      `This command needs Node 22.19 or later, and this is ${process.versions.node}. ` +
        'Run "npm install" in the project, or "npm install --save-dev node@24" if it has no such dependency.',
    )
    process.exit(1)
  }
  const child = spawn(node, [fileURLToPath(entry), ...args], { stdio: 'inherit' })
  for (const signal of ['SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal))
  // A terminal sends Ctrl-C to both processes, so passing it on would count it twice.
  process.on('SIGINT', () => isatty(0) || child.kill('SIGINT'))
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]))
}
