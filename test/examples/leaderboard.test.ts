import { crc32, inflateSync } from 'node:zlib'
import { bytesOf, ids, startBot } from 'cogwork/testing'
import { expect, test } from 'vitest'

/** The length of the bar on each of a PNG's lines. Every chunk's checksum is checked on the way. */
function barsIn(png) {
  const chunks = {}
  for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
    const body = png.subarray(at + 4, at + 8 + png.readUInt32BE(at))
    expect(png.readUInt32BE(at + 4 + body.length)).toBe(crc32(body))
    chunks[body.toString('latin1', 0, 4)] = body.subarray(4)
  }
  const [width, height] = [0, 4].map((at) => chunks.IHDR.readUInt32BE(at))
  const pixels = inflateSync(chunks.IDAT)
  expect(pixels).toHaveLength((width + 1) * height)
  const line = (y) => pixels.subarray(y * (width + 1), (y + 1) * (width + 1))
  return Array.from({ length: height }, (_, y) => line(y).filter(Boolean).length)
}

test("the leaderboard counts thanks that come together, draws them, and is each server's and each person's own", async () => {
  await using bot = await startBot({ extraCogs: ['examples/leaderboard'], strict: true })
  expect((await bot.command('/leaderboard')).text).toMatch(/Nobody has been thanked/)
  const thanked = [...Array(6).fill('member2'), ...Array(3).fill('admin')]
  await Promise.all(thanked.map((who) => bot.command(`/thank who:${ids[who]}`)))
  expect((await bot.command(`/thank who:${ids.member}`)).text).toMatch(/somebody else/)

  const board = await bot.command('/leaderboard')
  expect(board.text).toContain(`1. <@${ids.member2}>: 6\n2. <@${ids.admin}>: 3`)
  expect([...new Set(barsIn(Buffer.from(bytesOf(Object.values(board.message.files)[0]))))]).toEqual([
    0, 464, 232,
  ])
  expect((await bot.command('/leaderboard', { channel: 'lobby' })).text).toMatch(/Nobody/)

  await bot.command('/data delete confirm:true', { user: 'member2' })
  expect((await bot.command('/leaderboard')).text).not.toContain(ids.member2)
})
