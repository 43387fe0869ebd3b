import { Command } from 'commander'

const program = new Command('cogwork')
program.command('build').action(async () => {
  const { buildProject } = await import('../build/index.ts')
  await buildProject({ root: process.cwd() })
})
program.command('dev').action(async () => {
  const { runDev } = await import('../dev/index.ts')
  await runDev({ root: process.cwd() })
})
await program.parseAsync()
