import type { Scope } from './scope.ts'

/** Permission levels of jobs and people, lowest first. */
export const Level = {
  LOW: 'LOW',
  MEDIUM: 'MEDIUM',
  HIGH: 'HIGH',
  HIGHEST: 'HIGHEST',
  SYSTEM: 'SYSTEM',
} as const
export type Level = keyof typeof Level

export const LEVELS: readonly Level[] = Object.values(Level)

/** Whether `level` is `needed` or above it. */
export function atLeast(level: Level, needed: Level): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(needed)
}

/** Whoever asks for an operation: a person, a job or listener, or the framework and its operator. */
export interface Actor {
  kind: 'user' | 'job' | 'system'
  id: string
  level: Level
  scope: Scope
}

export function systemActor(id: string, scope: Scope = 'app'): Actor {
  return { kind: 'system', id, level: 'SYSTEM', scope }
}
