// Cogwork logs a line for every command. This shows what such a line alone costs on local workerd.
import { DiscordHono } from 'discord-hono'

export default new DiscordHono().command('ping', (c) => {
  const scope = `guild:${c.interaction.guild_id}`
  const line = { level: 'info', event: 'command', outcome: 'ok', cog: 'ping', name: 'ping', scope }
  console.info(JSON.stringify({ ...line, durationMs: 0 }))
  return c.res('Pong!')
})
