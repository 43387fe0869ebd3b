// What a story can do and see: people's commands, the operator's API, and the posts that reached Discord.
import { ids, type TestBot, textOf } from 'cogwork/testing'
import { expect } from 'vitest'

export function stageFor(story: string, bot: TestBot, site) {
  async function api(path, body = undefined, headers = {}) {
    const init = body && { method: 'POST', body: JSON.stringify(body), headers }
    const response = await bot.request(`/api${path}`, init)
    const answer = await response.json()
    expect(response.ok, `${path} gave ${JSON.stringify(answer)}`).toBe(true)
    return answer
  }
  const mark = new RegExp(`«${story} ([^»]*)»`, 'g')
  const stage = {
    bot,
    site,
    api,
    /** The story's latest job. */
    id: undefined,
    began: undefined,
    async command(line, user = 'member') {
      const reply = await bot.command(line, { user })
      await bot.settle()
      return reply
    },
    async make(type, data = {}, options = {}, register = true) {
      const json = JSON.stringify({ type, data, options, register })
      const { text } = await bot.command('/make', { options: { json } })
      expect(text).toMatch(/^\{"id"/)
      const made = JSON.parse(text)
      stage.id = made.id
      return made
    },
    async control(verb, id = stage.id) {
      await bot.settle()
      await api(`/jobs/${id}/${verb}`, {})
    },
    async emit(name, data = null, key = undefined) {
      await bot.settle()
      return api('/events', { name, data, scope: `guild:${ids.guild}` }, key && { 'idempotency-key': key })
    },
    /** The story's lines, oldest first, each with the message that it came in. */
    posts: () =>
      bot.posts().flatMap((message) => {
        const lines = new Set([...textOf(message).matchAll(mark)].map(([, line]) => line))
        return [...lines].map((line) => ({ line, message }))
      }),
    lines: () => stage.posts().map(({ line }) => line),
    post: (line) => stage.posts().find((post) => post.line === line).message,
  }
  return stage
}

export type Stage = ReturnType<typeof stageFor>

/** One job's life across the upgrade. Its posts are marked `«name line»`. */
export interface Story {
  name: string
  about: string
  /** Runs on the release: 100 minutes before the upgrade, 10 minutes before it, and as its last act. */
  early?(stage: Stage): unknown
  late?(stage: Stage): unknown
  last?(stage: Stage): unknown
  /** Runs on today's package, soon after the upgrade. */
  resume?(stage: Stage): unknown
  /** Every line that Discord gets from the release, and then from today's package. */
  before: string[]
  after: string[]
  /** Whether the lines may come in any order. */
  unordered?: boolean
  /** The minutes from the story's first act to its last line. */
  endsAfter?: number
  /** Further checks, once everything has ended. */
  check?(stage: Stage): unknown
}
