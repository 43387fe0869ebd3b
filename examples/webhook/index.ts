// Announces a GitHub repository's releases. In the repository's settings, add a webhook for releases with the address
// https://<your Worker>/cogs/releases/<server id>, the content type application/json, and the secret from /releases.
import {
  type Bot,
  CustomEvent,
  command,
  escapeMarkdown,
  guildScope,
  on,
  option,
  setting,
  truncate,
} from 'cogwork'
import { isSigned } from './signature.ts'

const hook = setting<{ channelId: string; secret: string }>('releases.hook')

class Released extends CustomEvent<{ repository: string; tag: string }> {
  static type = 'github.released'
}

interface Payload {
  action?: unknown
  repository?: { full_name?: unknown }
  release?: { tag_name?: unknown }
}

const releases = command({
  name: 'releases',
  description: "Announce a repository's releases",
  level: 'HIGH',
  ephemeral: true,
  options: { channel: option.channel('Where', { optional: true }) },
  async run(ctx, { channel }) {
    // Each server has its own secret, so that none can post in another.
    const secret = crypto.randomUUID()
    await ctx.settings.set(hook, { channelId: await ctx.checkPostable(channel), secret })
    await ctx.reply(`Point the webhook at \`/cogs/releases/${ctx.guildId}\`, with the secret \`${secret}\`.`)
  },
})

// The route only stores the event, and answers at once. This runs as a job, and is retried if Discord is down.
const announce = on(Released, async (ctx, { data: { repository, tag } }) => {
  const channelId = (await ctx.settings.get(hook))?.channelId
  if (channelId) await ctx.discord.send(channelId, escapeMarkdown(`${repository} ${tag} is out.`))
})

export function setup(bot: Bot) {
  bot.addCog({
    name: 'releases',
    description: 'Announces releases from GitHub',
    commands: [releases],
    listeners: [announce],
    routes(app) {
      app.post('/:guildId', async (c) => {
        const signature = c.req.header('x-hub-signature-256') ?? ''
        // The signature is the key because it stands for the body: GitHub's delivery id is not signed.
        const ctx = await c.var.inScope(guildScope(c.req.param('guildId')), { key: signature })
        const secret = (await ctx.settings.get(hook))?.secret
        if (!secret || !(await isSigned(await c.req.arrayBuffer(), signature, secret))) {
          return c.text('The signature is wrong.', 401)
        }
        const payload = await c.req.json<Payload | null>().catch(() => null)
        if (!payload) return c.text('Send the body as application/json.', 400)
        const [repository, tag] = [payload.repository?.full_name, payload.release?.tag_name]
        if (payload.action !== 'published' || typeof repository !== 'string' || typeof tag !== 'string') {
          return c.text('Ignored.')
        }
        await ctx.emit(new Released({ repository: truncate(repository, 200), tag: truncate(tag, 200) }))
        return c.text('Accepted.', 202)
      })
    },
  })
}
