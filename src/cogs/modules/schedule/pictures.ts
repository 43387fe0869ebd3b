// An announcement's picture. Discord's link to an upload expires within a day, so the bot keeps the bytes, and uploads them with each post.
/// <reference lib="es2026.typedarrays" />
import { type BaseContext, type FileInput, Job, type Toolkit, UserError, WaitTimeoutError } from 'cogwork'
import type { APIAttachment } from 'discord-api-types/v10'
import { and, eq, lt, sql } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'

export interface Picture {
  id: string
  /** The file's name in the post. */
  name: string
}

const MB = 1024 * 1024
const MOST = { bytes: 8 * MB, perServer: 40 * MB, inAll: 200 * MB }
/** D1 takes 2 MB in a row, and base64 makes four characters of three bytes. */
const PART_BYTES = 768 * 1024
/** A picture is stored before the announcement that has it, whose form may be open for an hour. */
const UNUSED_MS = 2 * 3_600_000
const ENDINGS: Record<string, string> = {
  'image/png': 'png',
  'image/jpeg': 'jpg',
  'image/gif': 'gif',
  'image/webp': 'webp',
}

const parts = sqliteTable('schedule_pictures', {
  id: text('id').notNull(),
  part: integer('part').notNull(),
  scope: text('scope').notNull(),
  userId: text('user_id').notNull(),
  storedAt: integer('stored_at').notNull(),
  bytes: integer('bytes').notNull(),
  base64: text('base64').notNull(),
})

export const pictureStorage = {
  // With a `user` column, /data export would hold megabytes of base64.
  tables: [{ table: parts, scope: parts.scope }],
  data: { erase: ({ db }: Toolkit, userId: string) => db.delete(parts).where(eq(parts.userId, userId)) },
  migrations: {
    '0001_pictures': `
      CREATE TABLE schedule_pictures (
        id TEXT NOT NULL, part INTEGER NOT NULL, scope TEXT NOT NULL, user_id TEXT NOT NULL,
        stored_at INTEGER NOT NULL, bytes INTEGER NOT NULL, base64 TEXT NOT NULL, PRIMARY KEY (id, part)
      );`,
  },
}

/** Downloads an upload, and gives the reason if it cannot be kept. A request has 10 ms of CPU, and a job 30 s. */
export class KeepPicture extends Job<{ url: string }> {
  static type = 'announcement-picture'
  static retention = '1m'
  // Somebody is waiting, and can ask again.
  static attempts = 1
  static tellsOwner = false

  onRun(): Promise<string | null> {
    return this.step('keep', async () => {
      const { db, id, scope } = this
      const unused = sql`not exists (select 1 from jobs where jobs.scope = ${parts.scope} and stage < 2
        and type = 'announcement' and json_extract(data, '$.picture.id') = ${parts.id})`
      await db.delete(parts).where(and(lt(parts.storedAt, Date.now() - UNUSED_MS), unused))
      const response = await fetch(this.data.url)
      if (!response.ok) return 'Discord did not hand the picture over. Upload it again.'
      const bytes = await response.bytes()
      const [used] = await db
        .select({
          inAll: sql<number>`total(${parts.bytes})`,
          perServer: sql<number>`total(iif(${parts.scope} = ${scope}, ${parts.bytes}, 0))`,
        })
        .from(parts)
      const full = (['perServer', 'inAll'] as const).find(
        (limit) => (used?.[limit] ?? 0) + bytes.length > MOST[limit],
      )
      if (full)
        return `${full === 'inAll' ? 'The bot' : 'A server'} can keep ${MOST[full] / MB} MB of pictures, and that would be more.`
      const row = { id, scope, userId: this.ownerId ?? '', storedAt: Date.now() }
      for (let part = 0; part * PART_BYTES < bytes.length; part++) {
        const piece = bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES)
        await db
          .insert(parts)
          .values({ ...row, part, bytes: piece.length, base64: piece.toBase64() })
          .onConflictDoNothing()
      }
      return null
    })
  }
}

export async function keepPicture(
  ctx: BaseContext,
  { url, size, content_type = '' }: APIAttachment,
): Promise<Picture> {
  const ending = ENDINGS[content_type.split(';')[0] ?? '']
  if (!ending || size === 0) throw new UserError('The picture must be a PNG, JPEG, GIF or WebP file.')
  if (size > MOST.bytes) throw new UserError(`The picture can have at most ${MOST.bytes / MB} MB.`)
  const job = await ctx.jobs.createAndRegister(KeepPicture, { url })
  const outcome = await job.waitUntilDone({ timeout: '20s' }).catch((error: unknown) => {
    if (!(error instanceof WaitTimeoutError)) throw error
  })
  if (outcome?.status === 'completed' && !outcome.result) return { id: job.id, name: `picture.${ending}` }
  if (outcome?.status === 'failed') await ctx.jobs.kill(job)
  throw new UserError(outcome?.result ?? 'The picture could not be stored just now. Try again.')
}

/** Undefined if it has been erased. In a job, call it inside a step: it is too large for a journal. */
export async function readPicture(
  { db, scope }: Toolkit,
  { id, name }: Picture,
): Promise<FileInput | undefined> {
  const rows = await db
    .select({ base64: parts.base64 })
    .from(parts)
    .where(and(eq(parts.id, id), eq(parts.scope, scope)))
    .orderBy(parts.part)
  return rows.length > 0
    ? { name, content: new Blob(rows.map(({ base64 }) => Uint8Array.fromBase64(base64))) }
    : undefined
}

export async function dropPicture(
  { db, scope }: Toolkit,
  picture: Picture | null | undefined,
): Promise<void> {
  if (picture) await db.delete(parts).where(and(eq(parts.id, picture.id), eq(parts.scope, scope)))
}
