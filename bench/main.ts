import { createRequire } from 'node:module'
import { availableParallelism, cpus, loadavg } from 'node:os'
import { join } from 'node:path'
import { Argument, Command } from 'commander'
import { readProject } from '../src/tools/runtime/index.ts'
import { Bundles, peerVersions } from './rig/bundles.ts'
import { renderTable, type Verdict, verdictTable } from './rig/report.ts'
import { Rig, type RigOptions, type Row } from './rig/rig.ts'
import { backup } from './rows/backup.ts'
import { burst } from './rows/burst.ts'
import { cold } from './rows/cold.ts'
import { cost } from './rows/cost.ts'
import { fanout } from './rows/fanout.ts'
import { feed } from './rows/feed.ts'
import { giveaway } from './rows/giveaway.ts'
import { growth } from './rows/growth.ts'
import { lateness } from './rows/lateness.ts'
import { paced } from './rows/paced.ts'
import { ping } from './rows/ping.ts'
import { scale } from './rows/scale.ts'
import { worker } from './rows/worker.ts'

const ROWS: Record<string, Row> = {
  ping,
  burst,
  paced,
  lateness,
  cold,
  worker,
  scale,
  fanout,
  growth,
  feed,
  giveaway,
  backup,
  cost,
}

const program = new Command('npm run bench --')
  .description('Measure Cogwork and its peers on local workerd. docs/performance.md gives the method.')
  .addArgument(new Argument('[rows...]', 'which to run; default: all').choices(Object.keys(ROWS)))
  .option('--quick', 'small sizes: shows that each row works, and its times mean little')
  .option('--profile', 'add a CPU profile to ping, burst, paced, cold and fanout; it slows Cogwork')
  .option('--strict', 'exit with 1 when a target is missed, and not only when a row cannot be measured')
  .parse()
const options = program.opts<RigOptions & { strict?: boolean }>()
const names = program.args.length > 0 ? program.args : Object.keys(ROWS)

const workerd = createRequire(import.meta.url)('workerd/package.json').version
const versions = Object.entries({ workerd, ...peerVersions }).map((pair) => pair.join(' '))
console.log(`${availableParallelism()} × ${cpus()[0]?.model}, load ${loadavg()[0]}; ${versions.join(', ')}`)
console.log(`Figures are medians, with the least and the greatest.${options.quick ? ' Quick mode.' : ''}\n`)

const bundles = new Bundles(await readProject(join(import.meta.dirname, '..')))
const verdicts: Verdict[] = []
for (const name of names) {
  console.error(`Measuring ${name}...`)
  const rig = new Rig(bundles, options)
  try {
    const report = await (ROWS[name] as Row)(rig)
    for (const table of [...report.tables, ...rig.profiles]) console.log(renderTable(table))
    verdicts.push(...report.verdicts)
  } catch (error) {
    console.error(error)
    verdicts.push({ target: `The ${name} row`, measured: 'It could not be measured', met: false })
    process.exitCode = 1
  } finally {
    await rig.close()
  }
}
console.log(renderTable(verdictTable('Targets', verdicts)))
if (options.strict && verdicts.some(({ met }) => !met)) process.exitCode = 1
