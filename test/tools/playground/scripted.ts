import { onTestFinished } from 'vitest'
import { servePlayground } from '../../../src/tools/playground/index.ts'
import { serveLoopback } from '../../../src/tools/simulator/serve.ts'
import { COMMANDS, setUp } from '../simulator/helpers.ts'

/** A playground whose bot gives the answers that the test queues, and whose /api serves `api`. */
export async function scripted() {
  const { sim, call, post } = setUp({ deadlineMs: 30_000, now: () => Date.now() })
  const received = []
  const answers = []
  sim.register(COMMANDS)
  sim.connect('http://bot.invalid', async (request) => {
    const interaction = await request.json()
    if (interaction.type === 4) {
      const typed = interaction.data.options[0].options.find(({ focused }) => focused).value
      const choices = ['soon', 'later'].map((word) => ({
        name: `${word} text: ${typed}`,
        value: `id-${word}`,
      }))
      return Response.json({ type: 8, data: { choices } })
    }
    received.push(interaction)
    return Response.json(answers.shift() ?? { type: 4, data: { content: 'Done.' } })
  })
  const api = { jobs: [], cogs: [] }
  const worker = await serveLoopback(
    async (request) => Response.json(request.url.includes('status=failed') ? { jobs: [] } : api),
    0,
  )
  const bot = {
    url: worker.url,
    adminToken: 'admin-token-for-tests',
    crashes: 0,
    log: (_line) => {},
    crash: async () => void bot.crashes++,
    onLog(listener) {
      bot.log = listener
      return () => {}
    },
  }
  const playground = await servePlayground({ sim, bot })
  onTestFinished(async () => {
    await playground.close()
    await worker.close()
  })
  return { sim, call, post, received, answers, api, bot, url: playground.url }
}
