// A setting that is changed while a run is stuck applies to what the run has yet to do, as an edit of its data does.

import { checksum } from '../../core/ids.ts'
import type { Scope } from '../../core/scope.ts'
import type { Database } from '../../db/database.ts'
import { readSetting } from '../../db/settings-rows.ts'
import { amend } from '../state/amend.ts'
import type { JournalEntry } from '../state/calls.ts'
import type { Activation } from '../state/record.ts'

const PREFIX = 'settings.get '
/** An alarm may make 50 queries on the free plan. */
const MOST_READ = 10

/** The settings that a run which is being retried has read since it last changed anything. */
export function settingsInUse({ journal, pending }: Activation): JournalEntry[] {
  if (!pending.some(({ attempts, retired }) => attempts > 0 && !retired)) return []
  const since = journal.slice(journal.findLastIndex(({ kind, retired }) => kind !== 'read' && !retired) + 1)
  return since.filter(({ name, error }) => name.startsWith(PREFIX) && !error).slice(-MOST_READ)
}

/** Reads them again, and says whether any has changed. While D1 is down they stay as they were. */
export async function refreshSettings(db: Database, scope: Scope, entries: JournalEntry[]): Promise<boolean> {
  const changes = entries.map(async (entry) => {
    const value = await readSetting(db, scope, entry.name.slice(PREFIX.length)).catch(() => entry.value)
    if (checksum([value]) === checksum([entry.value])) return false
    amend(entry, { value })
    return true
  })
  return (await Promise.all(changes)).includes(true)
}
