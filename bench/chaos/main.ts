// `npm run chaos`: the full run under faults, then two short runs that show that the judge can fail.
import { Command, InvalidArgumentError, Option } from 'commander'
import { KINDS, type Verdict } from './judge.ts'
import { type ChaosOptions, type ChaosResult, type Finding, findings, runChaos } from './run.ts'

const FULL = { kills: 240, firings: 20_000 }
const QUOTA_KILLS = 8
const CONTROL_KILLS = 10
/** What the judge must find once a safeguard is gone. */
const SYMPTOMS: Record<NonNullable<ChaosOptions['without']>, Finding> = { nonces: 'doubled', sweep: 'lost' }

function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a whole number of at least 1.')
}

const { seed, kills, without, quotas, controls, verbose } = new Command('npm run chaos --')
  .description('Run the bot under faults, and judge it by the messages that Discord holds.')
  .option('--seed <number>', 'chooses the work and the faults', wholeNumber, 1)
  .option('--kills <number>', 'how often to kill the runtime', wholeNumber, FULL.kills)
  .addOption(new Option('--without <safeguard>', 'make one run with this off').choices(Object.keys(SYMPTOMS)))
  .option('--quotas', 'enforce the free plan, and spend each of its quotas: a run of 8 kills')
  .option('--no-controls', 'leave out the two runs that must fail')
  .option('--verbose', "also show the bot's warnings, and each try at a message that went wrong")
  .parse()
  .opts<ChaosOptions & { controls: boolean; verbose?: boolean }>()

function table(rows: (string | number)[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => String(row[column]).length))
  const align = (cell: string | number, column: number): string =>
    column === 0 ? String(cell).padEnd(width(0)) : String(cell).padStart(width(column))
  return `${rows.map((row) => `  ${row.map(align).join('  ')}`).join('\n')}\n`
}

const expectedIn = ({ verdicts }: ChaosResult): number =>
  KINDS.reduce((sum, kind) => sum + verdicts[kind].expected, 0)

const countsOf = ({ lost, doubled, early, stale, disordered }: Omit<Verdict, 'expected'>): number[] =>
  [lost, doubled, early, stale, disordered].map(({ length }) => length)

async function run(options: ChaosOptions): Promise<ChaosResult> {
  console.log(
    `Seed ${options.seed}, ${options.kills} kills${options.without ? `, ${options.without} off` : ''}`,
  )
  const startedAt = Date.now()
  let steps = 0
  const onProgress = (text: string): void => {
    if (++steps % 10 === 0 || steps > options.kills) console.error(`  ${text}`)
  }
  const result = await runChaos({ ...options, onProgress })
  const found = findings(result)
  console.log(`\n${table([['Fault', 'Times'], ...Object.entries(result.faults)])}`)
  console.log(
    table([
      ['Work', 'Expected', 'Lost', 'Doubled', 'Early', 'Stale', 'Out of order'],
      ...KINDS.map((kind) => [kind, result.verdicts[kind].expected, ...countsOf(result.verdicts[kind])]),
      ['all', expectedIn(result), ...countsOf(found)],
    ]),
  )
  console.log(
    table([
      ['Messages', result.posts],
      ['Messages posted before the faults stopped', result.postsUnderFaults],
      ['Edits confirmed', result.edits],
      ['Commands that got no confirmation', result.unacknowledged],
      ['Latest resend of a message that had landed, s', Math.ceil(result.longestResendMs / 1000)],
      ['Job objects', result.objects],
      ['Rows in D1', result.rows],
      ['Jobs stuck', result.stuck.length],
      ['Jobs on which D1 and the object disagree', result.disagreeing.length],
      ['Seconds', Math.round((Date.now() - startedAt) / 1000)],
    ]),
  )
  if (verbose) console.log(table([['Logged', 'Times'], ...Object.entries(result.complaints)]))
  for (const [name, cases] of Object.entries(found))
    if (cases.length > 0)
      console.log(`  ${name}: ${cases.slice(0, 8).join('; ')}${cases.length > 8 ? '; ...' : ''}`)
  for (const mark of verbose
    ? [...found.lost, ...found.doubled, ...found.early, ...found.stale].slice(0, 20)
    : [])
    console.log(`  ${mark} was sent at ${result.sendsOf(mark).join('; ') || 'no time'}`)
  return result
}

function conclude(passed: boolean, claim: string): void {
  console.log(`${passed ? 'PASS' : 'FAIL'}: ${claim}\n`)
  if (!passed) process.exitCode = 1
}

const result = await run({ seed, kills: quotas ? QUOTA_KILLS : kills, without, quotas })
conclude(
  Object.values(findings(result)).flat().length === 0,
  'nothing lost, doubled, early, stale, out of order, stuck or in dispute',
)
if (kills >= FULL.kills && !quotas)
  conclude(expectedIn(result) >= FULL.firings, `at least ${FULL.firings} firings and events`)
for (const safeguard of controls && !without && !quotas ? (['nonces', 'sweep'] as const) : []) {
  const control = findings(await run({ seed, kills: CONTROL_KILLS, without: safeguard }))
  conclude(
    control[SYMPTOMS[safeguard]].length > 0,
    `with ${safeguard} off, the judge finds messages ${SYMPTOMS[safeguard]}`,
  )
}
