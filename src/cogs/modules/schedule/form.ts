// The form for text of several lines. The checked target stays in storage, since a form's values are the sender's to choose.
import {
  button,
  type CommandContext,
  component,
  DISCORD_LIMITS,
  modal,
  row,
  setting,
  textInput,
  UserError,
} from 'cogwork'
import { WHEN_CHARS } from '../_when.ts'
import { type Draft, save } from './save.ts'

interface OpenDraft extends Draft {
  id: string
  scope: string
  expiresAt: number
}

/** A person has one form open at a time. */
const DRAFT = setting<OpenDraft>('schedule.draft')
/** After this long, the rights that were checked may no longer hold. */
const DRAFT_MS = 60 * 60 * 1000

function showForm(ctx: CommandContext, { id, jobId, when, text, title }: OpenDraft): Promise<void> {
  const placeholder = jobId ? 'Leave empty to keep the time' : 'tomorrow 9am, every friday 18:00'
  return ctx.modal({
    custom_id: form.customId({ id }),
    title: jobId ? 'Edit announcement' : 'New announcement',
    components: [
      textInput('when', 'When', { value: when, required: !jobId, placeholder, maxLength: 2 * WHEN_CHARS }),
      textInput('title', 'Title (makes it an embed)', {
        value: title,
        required: false,
        maxLength: DISCORD_LIMITS.embedTitleChars,
      }),
      textInput('text', 'Text', { value: text, multiline: true, maxLength: DISCORD_LIMITS.inputChars }),
    ],
  })
}

export async function openForm(ctx: CommandContext, draft: Draft): Promise<void> {
  const open = { ...draft, id: ctx.interaction.id, scope: ctx.scope, expiresAt: Date.now() + DRAFT_MS }
  await ctx.userSettings.set(DRAFT, open)
  await showForm(ctx, open)
}

async function loadDraft(ctx: CommandContext, id: string): Promise<OpenDraft | undefined> {
  const draft = await ctx.userSettings.get(DRAFT)
  return draft?.id === id && draft.scope === ctx.scope && draft.expiresAt > Date.now() ? draft : undefined
}

const EXPIRED = 'That form has expired. Run the command again.'

export const form = modal({
  id: 'schedule.form',
  args: ['id'],
  level: 'HIGH',
  ephemeral: true,
  async run(ctx, { id }) {
    const { when = '', title = '', text = '' } = ctx.fields
    const stored = await loadDraft(ctx, id)
    if (!stored)
      return ctx.reply({
        content: `${EXPIRED} Your text is below.`,
        embeds: [{ description: text.trim() || '(none)' }],
      })
    const draft = { ...stored, when, title, text }
    let confirmation: string
    try {
      confirmation = await save(ctx, draft)
    } catch (error) {
      if (!(error instanceof UserError)) throw error
      await ctx.userSettings.set(DRAFT, draft)
      return ctx.reply({
        content: error.message,
        components: [row(button(reopen.customId({ id }), 'Back to the form'))],
      })
    }
    await ctx.reply(confirmation)
    await ctx.userSettings.delete(DRAFT)
  },
})

export const reopen = component({
  id: 'schedule.reopen',
  args: ['id'],
  level: 'HIGH',
  ephemeral: true,
  async run(ctx, { id }) {
    const draft = await loadDraft(ctx, id)
    if (!draft) throw new UserError(EXPIRED)
    await showForm(ctx, draft)
  },
})
