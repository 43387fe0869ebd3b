import { DiscordHono } from 'discord-hono'

export default new DiscordHono().command('ping', (c) => c.res('Pong!'))
