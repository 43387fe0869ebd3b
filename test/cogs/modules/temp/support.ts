import { ids, startBot, textOf } from 'cogwork/testing'
import { afterAll, beforeAll, onTestFinished } from 'vitest'

export let bot, world
let made = 0

export const person = (roles = []) => world.join(`person${++made}`, { roles }).id
export const room = (options) => world.addChannel(`room${++made}`, options).id
export const temp = async (line, user = 'moderator', channel = undefined) =>
  (await bot.command(`/temp ${line}`, { user, channel })).text
export const isBanned = (id) => JSON.stringify(world.bans()).includes(id)
export const holds = (id, role = ids.regularRole) => world.member(id).roles.includes(role)
export const dms = (id) => bot.posts({ dm: id }).map(textOf)
export const timerOf = async (id) =>
  (
    await bot.query("SELECT id FROM jobs WHERE type = 'temp-timer' AND stage = 0 AND data LIKE ?", `%${id}%`)
  )[0]?.id
export const overwrites = (channel) =>
  structuredClone(world.channel(channel).overwrites).sort((a, b) => a.id.localeCompare(b.id))
export const CLOSED = [
  'SendMessages',
  'AddReactions',
  'SendMessagesInThreads',
  'CreatePublicThreads',
  'CreatePrivateThreads',
]
export const open = (user, channel) => CLOSED.filter((bit) => world.permissions(user, channel).includes(bit))

export function botRights(change) {
  world.editRole('Bots', change)
  const restore = () => world.editRole('Bots', { grant: change.revoke, revoke: change.grant })
  onTestFinished(restore)
  return restore
}

export function startWith(settings) {
  beforeAll(async () => {
    bot = await startBot({ settings, strict: true })
    world = bot.world
  })
  afterAll(() => bot.close())
}
