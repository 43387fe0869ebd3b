import {
  type BaseContext,
  button,
  command,
  component,
  JOB_STATUSES,
  type JobStatus,
  option,
  row,
  select,
  UserError,
  userMention,
} from 'cogwork'
import { quote, type Reply } from '../_pages.ts'
import { listEntry, plainName, statusFor } from './describe.ts'
import { FIRST_PAGE, type Place, pageButtons, readPage } from './paging.ts'
import { pick } from './panel.ts'
import { UNFINISHED } from './verbs.ts'

const PAGE_SIZE = 10
/** What a custom id has left for it, once the rest of the filter is there. */
const SEARCH_CHARS = 40

/** As it travels in a custom id: empty means not given. */
type Filter = Record<'status' | 'owner' | 'search' | 'scope', string>

function describeFilter({ status, owner, search, scope }: Filter): string {
  return [
    status === 'all' ? 'jobs' : `${status || 'live or failed'} jobs`,
    owner && `of ${userMention(owner)}`,
    search && `matching "${quote(search, SEARCH_CHARS)}"`,
    scope && (scope === 'all' ? 'anywhere' : "in the app's scope"),
  ]
    .filter(Boolean)
    .join(' ')
}

async function render(ctx: BaseContext, filter: Filter, place: Place): Promise<Reply> {
  const wanted = {
    status: filter.status === 'all' ? JOB_STATUSES : (filter.status as JobStatus) || UNFINISHED,
    ownerId: filter.owner || undefined,
    text: filter.search,
    scope: (['app', 'all'] as const).find((scope) => scope === filter.scope),
  }
  const search = async (paging: object) => {
    const { jobs, cursor } = await ctx.jobs.find({ ...wanted, ...paging })
    return { items: jobs, cursor }
  }
  const page = await readPage(search, PAGE_SIZE, place)
  if (page.items.length === 0) {
    return { content: `There are no ${describeFilter(filter)} that you can see.`, embeds: [], components: [] }
  }
  const viewer = await ctx.level()
  const choices = page.items.map((job) => ({
    label: plainName(job, 100),
    description: `${statusFor(viewer, job)} · ${job.id}`,
    value: job.id,
  }))
  const buttons = pageButtons(page, (to) => listPage.customId({ ...filter, ...to }))
  // Failed jobs come last, where a long list would hide them.
  if (buttons.length > 0 && !filter.status) {
    buttons.push(button(listPage.customId({ ...filter, ...FIRST_PAGE, status: 'failed' }), 'Failed only'))
  }
  return {
    content: `Showing ${describeFilter(filter)}.`,
    embeds: [
      {
        description: page.items.map((job) => listEntry(job, viewer, filter.scope === 'all')).join('\n'),
        footer: buttons.length > 0 ? { text: `Page ${page.number}` } : undefined,
      },
    ],
    components: [
      row(select(pick.customId(), choices, { placeholder: 'Show a job' })),
      ...(buttons.length > 0 ? [row(...buttons)] : []),
    ],
  }
}

export const list = command({
  name: 'list',
  description: 'List the live and failed jobs that you can see',
  options: {
    status: option.string('Only jobs with this status', {
      optional: true,
      choices: [...JOB_STATUSES, 'all'],
    }),
    owner: option.user("Only this person's jobs", { optional: true }),
    search: option.string('Part of a label, type or id', { optional: true, maxLength: SEARCH_CHARS }),
    scope: option.string("For the bot's owner: the app's own jobs, or every server's", {
      optional: true,
      choices: ['app', 'all'],
    }),
  },
  async run(ctx, { status = '', owner, search = '', scope = '' }) {
    // A custom id needs three characters for each of these.
    if (search.replace(/[:%]/g, '...').length > SEARCH_CHARS + 4) throw new UserError('Use a shorter search.')
    await ctx.reply(
      await render(ctx, { status, owner: owner?.id ?? '', search: search.trim(), scope }, FIRST_PAGE),
    )
  },
})

export const listPage = component({
  id: 'jobs.list',
  args: ['page', 'status', 'owner', 'search', 'scope', 'cursor'],
  run: async (ctx, { page, cursor, ...filter }) => ctx.update(await render(ctx, filter, { page, cursor })),
})
