import { ChannelType } from '../channel-types.ts'
import { readChannel, readOverwrite, readThreadChange } from '../rules/channel-form.ts'
import {
  checkChannelChange,
  createChannel,
  deleteChannel,
  setOverwrite,
  updateChannel,
} from '../world/channels.ts'
import { ids } from '../world/default-world.ts'
import { isThread, updateThread } from '../world/threads.ts'
import { wireChannel, wireThreadMember } from '../world/wire.ts'
import { asBot, botGuild, noContent, type Parts, type Routes, visibleChannel } from './context.ts'

const CONVERTIBLE: number[] = [ChannelType.Text, ChannelType.Announcement]
const CREATABLE = [
  ...CONVERTIBLE,
  ChannelType.Voice,
  ChannelType.Category,
  ChannelType.Stage,
  ChannelType.Forum,
]

/** Channels and their overwrites. */
export function channelRoutes(app: Routes, { world, limits }: Parts): void {
  app.get('/channels/:channel', (c) => {
    const channel = visibleChannel(world, c.req.param('channel'))
    return Response.json({ ...wireChannel(world, channel), member: wireThreadMember(channel, ids.bot) })
  })

  app.post('/guilds/:guild/channels', (c) => {
    const { body } = c.env
    const guild = botGuild(world, c.req.param('guild'))
    const type = body.at('type').oneOf(CREATABLE) ?? ChannelType.Text
    const name = body.at('name').required().text(100, 1)
    const channel = createChannel(asBot(world, c.env), guild, name, {
      ...readChannel(world, body, guild.id, type),
      type,
    })
    return Response.json(wireChannel(world, channel), { status: 201 })
  })

  app.patch('/channels/:channel', (c) => {
    const { body } = c.env
    const [act, channel] = [asBot(world, c.env), visibleChannel(world, c.req.param('channel'))]
    if (isThread(channel)) updateThread(act, channel, readThreadChange(body))
    else {
      const type =
        body.at('type').oneOf(CONVERTIBLE.includes(channel.type) ? CONVERTIBLE : [channel.type]) ??
        channel.type
      const change = { ...readChannel(world, body, channel.guildId, type), type }
      checkChannelChange(act, channel, change)
      const { name, topic } = { ...channel, ...change }
      const renamed = name !== channel.name || topic !== channel.topic
      const limited = renamed && limits.spend(`rename ${channel.id}`, world.rules.renameLimit)
      if (limited) return limited
      updateChannel(act, channel, change)
    }
    return Response.json(wireChannel(world, channel))
  })

  app.delete('/channels/:channel', (c) => {
    const channel = visibleChannel(world, c.req.param('channel'))
    // Closing a DM loses nothing: the next message opens it again.
    if (channel.guildId) deleteChannel(asBot(world, c.env), channel)
    return Response.json(wireChannel(world, channel))
  })

  app.on(['PUT', 'DELETE'], '/channels/:channel/permissions/:target', (c) => {
    const channel = visibleChannel(world, c.req.param('channel'))
    const rule = c.req.method === 'PUT' ? readOverwrite(c.env.body) : undefined
    setOverwrite(asBot(world, c.env), channel, c.req.param('target'), rule)
    return noContent()
  })
}
