import { useEffect, useState } from 'preact/hooks'

const TICK_MS = 250

const UNITS = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const

const STYLES: Record<string, Intl.DateTimeFormatOptions> = {
  t: { timeStyle: 'short' },
  T: { timeStyle: 'medium' },
  d: { dateStyle: 'short' },
  D: { dateStyle: 'long' },
  f: { dateStyle: 'long', timeStyle: 'short' },
  F: { dateStyle: 'full', timeStyle: 'short' },
  s: { dateStyle: 'short', timeStyle: 'short' },
  S: { dateStyle: 'short', timeStyle: 'medium' },
}

const relative = new Intl.RelativeTimeFormat()
const formats = new Map<string, Intl.DateTimeFormat>()

/** A time in one of Discord's timestamp styles, in the viewer's zone and language. */
export function formatTime(at: number, style: string, now = Date.now()): string {
  if (style === 'R') {
    const seconds = Math.round((at - now) / 1000)
    const [unit, size] = UNITS.find(([, size]) => Math.abs(seconds) >= size) ?? ['second', 1]
    return relative.format(Math.round(seconds / size), unit)
  }
  const format = formats.get(style) ?? new Intl.DateTimeFormat(undefined, STYLES[style])
  formats.set(style, format)
  return format.format(at)
}

/** Such as `0:09`, `1:02:03` or `3d 4h`. */
export function countdown(ms: number): string {
  if (ms <= 0) return 'due'
  const seconds = Math.ceil(ms / 1000)
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60]
  if (hours >= 24) return `${Math.floor(hours / 24)}d ${hours % 24}h`
  const pad = (value: number): string => String(value).padStart(2, '0')
  return `${hours > 0 ? `${hours}:${pad(minutes)}` : minutes}:${pad(seconds % 60)}`
}

/** Text that depends on the time. The component renders again only when the text changes. */
export function useTicking(text: () => string): string {
  const [, setShown] = useState('')
  useEffect(() => {
    const timer = setInterval(() => setShown(text()), TICK_MS)
    return () => clearInterval(timer)
  }, [text])
  return text()
}
