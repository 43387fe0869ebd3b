import { ids, startBot } from 'cogwork/testing'
import { afterAll, beforeAll, beforeEach } from 'vitest'

export const FIXTURES = new URL('./fixtures/management', import.meta.url)

/** One bot for the file, with the lab cogs, and a new server for each test. */
export function useServer(options = {}) {
  const here = {
    bot: undefined,
    guild: '',
    channel: '',
    /** Runs a command in the test's server. */
    run: (user, line, more = {}) => here.bot.command(line, { user, channel: here.channel, ...more }),
    text: async (user, line, more = {}) => (await here.run(user, line, more)).text,
    suggest: (user, line) => here.bot.autocomplete(line, { user, channel: here.channel }),
    posts: (text = undefined) => here.bot.posts({ channel: here.channel, text }),
    job: async (id) => (await here.bot.query('select * from jobs where id = ?', id))[0],
  }
  beforeAll(async () => {
    here.bot = await startBot({ extraCogs: [FIXTURES], rules: { channelLimit: false }, ...options })
  })
  beforeEach(async ({ task }) => {
    here.guild = here.bot.world.addGuild(task.id).id
    here.channel = here.bot.world.addChannel(task.id, { guild: here.guild }).id
    await here.run('admin', `/permissions grant who:${ids.moderator} level:HIGH`)
  })
  afterAll(() => here.bot?.close())
  return here
}

/** The labels of a reply's buttons that can be pressed. */
export const buttons = (reply) =>
  (reply.message.components ?? [])
    .flatMap((row) => row.components)
    .filter(({ type, disabled }) => type === 2 && !disabled)
    .map(({ label }) => label)
