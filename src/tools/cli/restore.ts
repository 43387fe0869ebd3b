// `cogwork restore FILE`. It reads the file twice: to check it and say what will happen, and then to send it.
import type { Header, Overdue, RestoreSurvey, RestoreTally } from '../../framework/core/backup.ts'
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { FREE_QUOTAS } from '../../framework/core/quotas.ts'
import { type Counts, RESTORE_PAGE, type RestoreRequest } from '../../framework/operator/protocol.ts'
import { describeSizes, type Sizes, sizeOf } from './backup.ts'
import { readBackup } from './backup-file.ts'
import { type BotOptions, connect } from './connect.ts'
import { time } from './jobs.ts'
import { confirm, counted, plain, print, printWarning, progress } from './terminal.ts'
import type { WorkerApi } from './worker-api.ts'

export interface RestoreOptions extends BotOptions {
  yes?: boolean
  overdue: Overdue
}

/** The rows that a job writes in D1, with its indexes and counts. That is more than it takes of any other quota. */
const D1_ROWS_A_JOB = 10

const FATES = { hold: 'are held for your choice', run: 'are made at once', skip: 'are taken as made' }

interface Contents {
  header: Header
  sizes: Sizes
  lines: number
  dueTimes: number[]
  types: Set<string>
  tables: Map<string, { columns: string[]; rows: number }>
}

async function examine(file: string): Promise<Contents> {
  const found: Omit<Contents, 'header'> = {
    sizes: { rows: 0, job: 0, batch: 0 },
    lines: 0,
    dueTimes: [],
    types: new Set(),
    tables: new Map(),
  }
  const header = await readBackup(file, (line) => {
    found.lines++
    found.sizes[line.kind] += sizeOf(line)
    if (line.kind === 'job') found.types.add(line.type)
    if (line.kind === 'rows')
      found.tables.set(line.table, {
        columns: line.columns,
        rows: (found.tables.get(line.table)?.rows ?? 0) + line.rows.length,
      })
    else if (line.dueAt !== null) found.dueTimes.push(line.dueAt)
  }).catch((cause: unknown) => {
    // A line that is JSON but of the wrong shape is met before the checksum is.
    const fault = cause instanceof CogworkError ? cause.message : `${file} is damaged.`
    throw new CogworkError('backup', `${fault} Nothing was changed.`, { cause })
  })
  return { ...found, header }
}

function explain(
  { header, sizes, dueTimes, types, tables }: Contents,
  bot: RestoreSurvey,
  { overdue }: RestoreOptions,
): void {
  let writes = sizes.job * D1_ROWS_A_JOB
  for (const [name, { columns, rows }] of tables) {
    const table = bot.tables[name]
    const lacking = table && columns.find((column) => !table.columns.includes(column))
    if (lacking)
      throw new CogworkError(
        'backup',
        plain(
          `The bot's table ${name} has no column ${lacking}. Deploy the code that the backup was made with. Nothing was changed.`,
        ),
      )
    if (table) writes += rows * table.writes
    else
      printWarning(
        plain(
          `The bot has no table ${name}, so its ${counted(rows, 'row')} will be left out. Deploy its cog, and restore again.`,
        ),
      )
  }
  const unknown = [...types].filter((type) => !bot.jobTypes.includes(type))
  if (unknown.length > 0)
    printWarning(plain(`No loaded cog has ${unknown.join(', ')}. Those jobs will be held until one does.`))
  print(`The backup of ${time(header.takenAt)} has ${describeSizes(sizes)}.`)
  print(
    'Missing rows are put back, even those that were deleted on purpose since. Nothing that the bot has is overwritten.',
  )
  const due = dueTimes.filter((at) => at <= bot.now).length
  if (bot.isSource) print('It was taken from this very bot, so jobs that have ended since stay ended.')
  else if (due > 0)
    print(
      `${counted(due, 'job or batch', 'jobs or batches')} fell due since, and may have run already. Those runs ${FATES[overdue]}.`,
    )
  const [share, eventShare] = [
    writes / FREE_QUOTAS.d1RowsWritten,
    (sizes.batch + 4 * sizes.job) / FREE_QUOTAS.objectRowsWritten,
  ]
  const percent = Math.ceil(100 * Math.max(share, eventShare))
  print(
    `It writes up to about ${counted(writes, 'row')} in D1${bot.plan === 'free' ? `, and takes up to ${percent}% of the free plan's day` : ''}.`,
  )
  if (bot.plan === 'free' && percent > 90)
    printWarning('If a quota runs out, run the same command after 00:00 UTC. It goes on where it stopped.')
}

async function send(
  worker: WorkerApi,
  file: string,
  { header, lines }: Contents,
  overdue: Overdue,
  from: number,
): Promise<Required<RestoreTally>> {
  const total = { restored: 0, held: 0, skipped: 0, kept: 0, ended: 0, rows: 0, events: 0 }
  const show = progress('Restoring', lines)
  let passed = 0
  let page = { first: from, texts: [] as string[], chars: 0, others: 0 }
  const flush = async (): Promise<void> => {
    const request: RestoreRequest = { header, first: page.first, overdue }
    const tally = await worker.insist<RestoreTally>(
      '/restore',
      [JSON.stringify(request), ...page.texts].join('\n'),
    )
    for (const [name, count] of Object.entries(tally)) total[name as keyof RestoreTally] += count
    page = { first: page.first + page.texts.length, texts: [], chars: 0, others: 0 }
    show(page.first)
  }
  await readBackup(file, async ({ kind }, text) => {
    if (passed++ < from) return
    page.texts.push(text)
    page.chars += text.length
    if (kind !== 'job') page.others++
    if (
      page.texts.length === RESTORE_PAGE.jobs ||
      page.others === RESTORE_PAGE.others ||
      page.chars >= RESTORE_PAGE.chars
    )
      await flush()
  })
  if (page.texts.length > 0) await flush()
  return total
}

export async function restore(file: string, options: RestoreOptions): Promise<void> {
  const contents = await examine(file)
  const worker = await connect(options)
  const bot = await worker.insist<RestoreSurvey>('/restore/survey', contents.header)
  explain(contents, bot, options)
  const from = bot.linesTaken < contents.lines ? bot.linesTaken : 0
  if (from > 0)
    print(`An earlier restore stopped after ${counted(from, 'line')}. This one goes on from there.`)
  await confirm(plain(`Restore into ${worker.url}?`), options.yes)
  const { restored, held, skipped, kept, ended, rows, events } = await send(
    worker,
    file,
    contents,
    options.overdue,
    from,
  ).catch((cause: unknown) => {
    throw new CogworkError(
      'backup',
      `${messageOf(cause)}\nThe restore stopped part way. Run it again: nothing is doubled.`,
      { cause },
    )
  })
  print(`Put back ${describeSizes({ job: restored + held + skipped, batch: events, rows })}.`)
  if (kept + ended > 0)
    print(`${counted(kept, 'job was', 'jobs were')} there already, and ${ended} had ended.`)
  const counts = await worker.insist<Counts>('/counts')
  if (!counts.statuses.held) return
  print(`\n${counted(counts.statuses.held, 'job is', 'jobs are')} held:`)
  print('  npx cogwork jobs list --held')
  print('  npx cogwork jobs resume --held                 makes their runs')
  print('  npx cogwork jobs kill --held --type reminder   ends them, repeats too')
}
