import { expect, test, vi } from 'vitest'
import { Directory } from '../../../../src/framework/access/directory.ts'
import { GuildView } from '../../../../src/framework/commands/prefix/guild-view.ts'
import { readSettings } from '../../../../src/framework/core/settings.ts'
import { Rest } from '../../../../src/framework/discord/rest.ts'
import { Simulator } from '../../../../src/tools/simulator/simulator.ts'
import { ids } from '../../../../src/tools/simulator/world/default-world.ts'

test('a private thread can be named by its members alone, for as long as they are in it', async () => {
  const sim = new Simulator()
  const thread = sim.world.addChannel('huddle', { parent: 'general', type: 12 })
  // The local Discord keeps no list of a thread's members.
  const members = new Set([ids.member])
  vi.stubGlobal('fetch', (url, init) => {
    const [, userId] = String(url).split(`/channels/${thread.id}/thread-members/`)
    if (!userId) return sim.fetch(url, init)
    return members.has(userId)
      ? Response.json({ id: thread.id, user_id: userId })
      : Response.json({ code: 10007, message: 'Unknown Member' }, { status: 404 })
  })
  const directory = new Directory(new Rest({ settings: readSettings(sim.settings).settings }), ids.bot)
  async function pickedBy(id) {
    const view = await GuildView.of(
      directory,
      ids.guild,
      { channel_id: ids.general, author: { id } },
      ids.bot,
    )
    return (await view.pick(thread.id))?.channel.name
  }

  expect([await pickedBy(ids.member), await pickedBy(ids.member2)]).toEqual(['huddle', undefined])
  members.clear()
  expect(await pickedBy(ids.member)).toBeUndefined()
})
