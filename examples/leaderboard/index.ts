// People thank each other, and /leaderboard shows who is thanked most, with a chart.
import { type Bot, command, option, UserError, userMention } from 'cogwork'
import { desc, eq, sql } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { barChart } from './chart.ts'

const SHOWN = 10

const scores = sqliteTable('thanks_scores', {
  scope: text('scope').notNull(),
  userId: text('user_id').notNull(),
  points: integer('points').notNull(),
})

const thank = command({
  name: 'thank',
  description: 'Give someone a point',
  contexts: ['guild'],
  cooldown: { uses: 10, per: '1h' },
  options: { who: option.user('Who helped') },
  async run(ctx, { who }) {
    if (who.id === ctx.user.id) throw new UserError('Thank somebody else.')
    // One statement reads and writes, so points that come together are all counted.
    const [score] = await ctx.db
      .insert(scores)
      .values({ scope: ctx.scope, userId: who.id, points: 1 })
      .onConflictDoUpdate({
        target: [scores.scope, scores.userId],
        set: { points: sql`${scores.points} + 1` },
      })
      .returning()
    await ctx.reply(`Thank you, ${userMention(who.id)}! Points: ${score?.points}`)
  },
})

const leaderboard = command({
  name: 'leaderboard',
  description: 'Show who is thanked most',
  contexts: ['guild'],
  async run(ctx) {
    const top = await ctx.db
      .select()
      .from(scores)
      .where(eq(scores.scope, ctx.scope))
      .orderBy(desc(scores.points))
      .limit(SHOWN)
    if (top.length === 0) return ctx.reply('Nobody has been thanked yet. Try `/thank`.')
    const lines = top.map(({ userId, points }, rank) => `${rank + 1}. ${userMention(userId)}: ${points}`)
    const content = await barChart(top.map(({ points }) => points))
    await ctx.reply({
      embeds: [
        { title: 'Most thanked', description: lines.join('\n'), image: { url: 'attachment://chart.png' } },
      ],
      files: [{ name: 'chart.png', content, description: 'The same points, as bars' }],
    })
  },
})

export function setup(bot: Bot) {
  bot.addCog({
    name: 'thanks',
    description: 'A leaderboard of thanks',
    commands: [thank, leaderboard],
    // With these columns named, /data and the purge of a departed server cover the table.
    tables: [{ table: scores, scope: scores.scope, user: scores.userId }],
    migrations: {
      '0001_scores': `
        CREATE TABLE thanks_scores (
          scope TEXT NOT NULL, user_id TEXT NOT NULL, points INTEGER NOT NULL, PRIMARY KEY (scope, user_id)
        );
        CREATE INDEX thanks_by_points ON thanks_scores (scope, points);
        CREATE INDEX thanks_by_user ON thanks_scores (user_id);`,
    },
  })
}
