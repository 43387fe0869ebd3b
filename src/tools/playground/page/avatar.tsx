import type { VNode } from 'preact'
import { usePage } from './context.ts'

const COLORS = ['#c2417f', '#1f7f8f', '#248046', '#b35c1e', '#7b52c9', '#b5393d', '#3b6ec2']

export const cssColor = (color: number | null | undefined): string | undefined =>
  color ? `#${color.toString(16).padStart(6, '0')}` : undefined

export function Avatar({ id, size = 'large' }: { id: string; size?: 'tiny' | 'small' | 'large' }): VNode {
  const { bot, people } = usePage().view
  if (id === bot.id) return <img class={`avatar ${size}`} src="/icon.svg" alt="" />
  const index = people.findIndex((person) => person.id === id)
  return (
    <span
      class={`avatar ${size}`}
      style={{ background: COLORS.at((index - 1) % COLORS.length) }}
      aria-hidden="true"
    >
      {[...(people[index]?.name ?? '?')][0]}
    </span>
  )
}

/** A person's name, in the colour of their highest role. */
export function Name({ id }: { id: string }): VNode {
  const person = usePage().view.people.find((known) => known.id === id)
  return <b style={{ color: cssColor(person?.color) }}>{person?.name ?? 'Unknown'}</b>
}
