import {
  atLeast,
  type BaseContext,
  type Bot,
  type Choice,
  type CogInfo,
  command,
  component,
  option,
  pageOf,
  UserError,
} from 'cogwork'
import { pageNumber, quote, type Reply } from '../_pages.ts'
import { overview, type Topic, topicsOf } from './topics.ts'

export function setup(bot: Bot): void {
  bot.addCog({
    name: 'help',
    description: 'Explains what the bot can do',
    commands: [help],
    components: [turn],
  })
}

/** A topic travels in a custom id, which holds 100 characters. Longer titles are told apart by their start. */
const TOPIC_CHARS = 80

const normalise = (text: string): string => text.trim().toLowerCase().replace(/\s+/g, ' ')

async function visibleCogs(ctx: BaseContext): Promise<CogInfo[]> {
  const [cogs, level] = await Promise.all([ctx.cogs.list(), ctx.level()])
  return cogs.filter(
    ({ status, hidden }) =>
      (status === 'loaded' || status === 'unloaded') && (!hidden || atLeast(level, 'HIGH')),
  )
}

/** Those whose name starts with the text, then those that mention it. */
function search(topics: Topic[], text: string): Topic[] {
  const starting = topics.filter(({ names }) => names.some((name) => name.startsWith(text)))
  const mentioning = topics.filter(({ title, summary }) => normalise(`${title} ${summary}`).includes(text))
  return [...new Set([...starting, ...mentioning])]
}

async function suggest(ctx: BaseContext, typed: string): Promise<Choice[]> {
  const found = search(topicsOf(await visibleCogs(ctx)), normalise(typed))
  return found.map(({ title, summary }) => ({ name: `${title}: ${summary}`, value: title }))
}

function findTopic(topics: Topic[], typed: string): Topic {
  const text = normalise(typed)
  const near = search(topics, text)
  const topic = topics.find(({ names }) => names.includes(text)) ?? (text.length === TOPIC_CHARS && near[0])
  if (topic) return topic
  const titles = near.slice(0, 5).map(({ title }) => `\`${title}\``)
  const hint = titles.length > 0 ? `Did you mean ${titles.join(', ')}?` : '`/help` lists them.'
  throw new UserError(`There is no cog or command called "${quote(typed, 100)}". ${hint}`)
}

async function render(ctx: BaseContext, typed: string, page: number): Promise<Reply> {
  const cogs = await visibleCogs(ctx)
  if (!typed.trim()) return pageOf(overview(cogs), page, (to) => turn.customId({ page: to, topic: '' }))
  const { title, lines } = findTopic(topicsOf(cogs), typed)
  const topic = title.slice(0, TOPIC_CHARS)
  return pageOf({ title, lines: lines() }, page, (to) => turn.customId({ page: to, topic }))
}

const help = command({
  name: 'help',
  description: 'List what the bot can do, or explain one cog or command',
  options: {
    topic: option.string('A cog or a command', { default: '', maxLength: 100, autocomplete: suggest }),
  },
  installs: ['guild', 'user'],
  ephemeral: true,
  run: async (ctx, { topic }) => ctx.reply(await render(ctx, topic, 1)),
})

const turn = component({
  id: 'help.page',
  args: ['page', 'topic'],
  run: async (ctx, { page, topic }) => ctx.update(await render(ctx, topic, pageNumber(page))),
})
