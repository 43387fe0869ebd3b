import {
  type AuditEntry,
  type BaseContext,
  command,
  component,
  JOB_STATUSES,
  option,
  row,
  timestamp,
} from 'cogwork'
import { nameActor, nameSubject } from '../_names.ts'
import { quote, type Reply } from '../_pages.ts'
import { choosing, chosenJobId } from './choose.ts'
import { FIRST_PAGE, type Place, pageButtons, readPage } from './paging.ts'

const PAGE_SIZE = 10

function targetOf({ operation, target, jobType, detail }: AuditEntry, guildId: string | undefined): string {
  if (jobType !== null) return `${quote(jobType, 30)} \`${target}\``
  const isGrant = operation === 'grant' || operation === 'revoke'
  const kind = isGrant ? detail?.split(' ')[0] : undefined
  return kind ? nameSubject({ kind, id: target }, guildId) : quote(target, 40)
}

/** At most 400 characters. */
function describe(entry: AuditEntry, guildId: string | undefined): string {
  const { at, actorKind, actorId, operation, allowed, detail } = entry
  const action = allowed ? `**${operation}**` : `**denied** ${operation}`
  const what = `${nameActor(actorKind, actorId)} ${action} ${targetOf(entry, guildId)}`
  return `${timestamp(at)} ${what}${detail ? `: ${quote(detail, 80)}` : ''}`
}

async function render(ctx: BaseContext, id: string, place: Place): Promise<Reply> {
  // The owner can name a job of any scope, and its entries are in that scope's log.
  const scope = id && (await ctx.level()) === 'SYSTEM' ? (await ctx.jobs.get(id))?.scope : undefined
  const search = async (paging: object) => {
    const { entries, cursor } = await ctx.jobs.audit({ target: id || undefined, scope, ...paging })
    return { items: entries, cursor }
  }
  const page = await readPage(search, PAGE_SIZE, place)
  const buttons = pageButtons(page, (to) => auditPage.customId({ id, ...to }))
  const lines = page.items.map((entry) => describe(entry, ctx.guildId))
  return {
    embeds: [
      {
        title: id ? `Audit log of job ${id}` : 'Audit log',
        description: lines.join('\n') || 'There are no entries that you can see.',
        footer: buttons.length > 0 ? { text: `Page ${page.number}` } : undefined,
      },
    ],
    components: buttons.length > 0 ? [row(...buttons)] : [],
  }
}

export const audit = command({
  name: 'audit',
  description: 'Show who controlled what, and who was refused. Members see their own actions',
  options: { job: option.string('Only this job', { ...choosing(JOB_STATUSES), optional: true }) },
  async run(ctx, { job }) {
    await ctx.reply(await render(ctx, job === undefined ? '' : await chosenJobId(ctx, job), FIRST_PAGE))
  },
})

export const auditPage = component({
  id: 'jobs.audit',
  args: ['page', 'id', 'cursor'],
  run: async (ctx, { id, ...place }) => ctx.update(await render(ctx, id, place)),
})
