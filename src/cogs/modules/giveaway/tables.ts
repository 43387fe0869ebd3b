// A giveaway is a row, so that an entry is one query and calls no object. Its jobs do the rest.
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'

export const giveaways = sqliteTable('giveaway_posts', {
  /** That of its job. */
  id: text('id').primaryKey(),
  scope: text('scope').notNull(),
  channelId: text('channel_id').notNull(),
  messageId: text('message_id'),
  hostId: text('host_id').notNull(),
  prize: text('prize').notNull(),
  winners: integer('winners').notNull(),
  roleId: text('role_id'),
  endsAt: integer('ends_at').notNull(),
  state: text('state').$type<'open' | 'drawing' | 'ended' | 'cancelled'>().notNull(),
  /** Triggers keep it, so nothing counts rows. */
  entrants: integer('entrants').notNull(),
  /** How many draws have been made, and how many of those announced. */
  drawn: integer('drawn').notNull(),
  announced: integer('announced').notNull(),
  /** The count has changed since an edit of the post was last booked. */
  recount: integer('recount', { mode: 'boolean' }).notNull(),
  /** When the count in its post is next brought up to date. */
  refreshAt: integer('refresh_at').notNull(),
})

export const entries = sqliteTable('giveaway_entries', {
  giveawayId: text('giveaway_id').notNull(),
  userId: text('user_id').notNull(),
  scope: text('scope').notNull(),
  standing: text('standing').$type<'in' | 'won' | 'replaced'>().notNull(),
  /** The draw that they won or, while they are `in`, the last that found them ineligible. */
  draw: integer('draw').notNull(),
})

export type GiveawayRow = typeof giveaways.$inferSelect

export const storage = {
  tables: [
    { table: giveaways, scope: giveaways.scope },
    { table: entries, scope: entries.scope, user: entries.userId },
  ],
  migrations: {
    '0001_giveaways': `
      CREATE TABLE giveaway_posts (
        id TEXT PRIMARY KEY, scope TEXT NOT NULL, channel_id TEXT NOT NULL, message_id TEXT, host_id TEXT NOT NULL,
        prize TEXT NOT NULL, winners INTEGER NOT NULL, role_id TEXT, ends_at INTEGER NOT NULL, state TEXT NOT NULL,
        entrants INTEGER NOT NULL, drawn INTEGER NOT NULL, announced INTEGER NOT NULL, recount INTEGER NOT NULL,
        refresh_at INTEGER NOT NULL
      ) WITHOUT ROWID;
      CREATE INDEX giveaway_posts_by_scope ON giveaway_posts (scope);
      CREATE TABLE giveaway_entries (
        giveaway_id TEXT NOT NULL, user_id TEXT NOT NULL, scope TEXT NOT NULL, standing TEXT NOT NULL,
        draw INTEGER NOT NULL, PRIMARY KEY (giveaway_id, user_id)
      ) WITHOUT ROWID;
      CREATE INDEX giveaway_entries_by_user ON giveaway_entries (user_id);
      CREATE TRIGGER giveaway_entered AFTER INSERT ON giveaway_entries BEGIN
        UPDATE giveaway_posts SET entrants = entrants + 1, recount = 1 WHERE id = NEW.giveaway_id; END;
      CREATE TRIGGER giveaway_left AFTER DELETE ON giveaway_entries BEGIN
        UPDATE giveaway_posts SET entrants = entrants - 1, recount = 1 WHERE id = OLD.giveaway_id; END;`,
  },
}
