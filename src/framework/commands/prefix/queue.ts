import type { GatewayMessageCreateDispatchData } from 'discord-api-types/v10'
import { Directory } from '../../access/directory.ts'
import { backoffMs, delay, withTimeout } from '../../core/async.ts'
import { CogworkError, requestedPause } from '../../core/errors.ts'
import type { CommandServices } from '../api/services.ts'
import type { TypedMessage } from './guild-view.ts'
import { findCommand, runTyped } from './run.ts'

const TYPED_LIMITS = {
  atOnce: 8,
  waitingPerUser: 25,
  /** Starts of one command, each cut short by a restart or an outage, before it is given up. */
  attempts: 8,
  retryBaseMs: 500,
  retryMaxMs: 30_000,
  /** After this long, a running command no longer holds up the ones behind it. */
  turnMs: 30_000,
} as const

/** A plain message, and a reply. The rest are Discord's own notices. */
const TYPED_BY_HAND = [0, 19]

interface Entry {
  format: 1
  message: TypedMessage
  botId: string
}

/** Typed commands that have not finished, kept in the Gateway object. Each person's run in the order typed. */
export class CommandQueue {
  readonly #runtime: CommandServices
  readonly #sql: SqlStorage
  readonly #directory: Directory
  /** The rows that each person has waiting, the running one first. */
  readonly #lines = new Map<string, number[]>()
  readonly #ready = new Set<string>()
  #running = 0

  constructor(runtime: CommandServices, sql: SqlStorage) {
    this.#runtime = runtime
    this.#sql = sql
    this.#directory = new Directory(runtime.rest, runtime.settings.applicationId)
    sql.exec(`CREATE TABLE IF NOT EXISTS typed_commands (
      id INTEGER PRIMARY KEY, user TEXT NOT NULL, attempts INTEGER NOT NULL DEFAULT 0, entry TEXT NOT NULL)`)
    for (const { id, user } of sql.exec<{ id: number; user: string }>(
      'SELECT id, user FROM typed_commands ORDER BY id',
    )) {
      this.#enqueue(user, id)
    }
  }

  /** How many commands are waiting or running. */
  get size(): number {
    return [...this.#lines.values()].reduce((sum, line) => sum + line.length, 0)
  }

  /** Takes each dispatch, in order. Returns the command in it, if it is one. */
  read(type: string, data: unknown, botId: string): TypedMessage | undefined {
    if (!this.#runtime.settings.commandPrefix) return undefined
    this.#directory.notice(type, data)
    if (type !== 'MESSAGE_CREATE') return undefined
    const message = data as GatewayMessageCreateDispatchData
    const { id, channel_id, guild_id, author, member, content, attachments = [] } = message
    if (author.bot || message.webhook_id || !TYPED_BY_HAND.includes(message.type)) return undefined
    if (!findCommand(this.#runtime, content, botId)) return undefined
    return { id, channel_id, guild_id, author, member, content, attachments }
  }

  /** Stores a command and starts it in its turn. Returns false, having stored nothing, if its author is flooding. */
  add(message: TypedMessage, botId: string): boolean {
    const user = message.author.id
    if ((this.#lines.get(user)?.length ?? 0) >= TYPED_LIMITS.waitingPerUser) {
      this.#record('too-many')
      return false
    }
    const entry: Entry = { format: 1, message, botId }
    const insert = 'INSERT INTO typed_commands (user, entry) VALUES (?, ?) RETURNING id'
    this.#enqueue(user, this.#sql.exec<{ id: number }>(insert, user, JSON.stringify(entry)).one().id)
    return true
  }

  #enqueue(user: string, id: number): void {
    const line = this.#lines.get(user) ?? []
    this.#lines.set(user, line)
    if (line.push(id) === 1) this.#ready.add(user)
    // Deferred, so that the resume point is stored with the row before anything runs.
    queueMicrotask(() => this.#pump())
  }

  #pump(): void {
    for (const user of this.#ready) {
      if (this.#running >= TYPED_LIMITS.atOnce) return
      this.#ready.delete(user)
      this.#running++
      void this.#turn(user)
    }
  }

  async #turn(user: string): Promise<void> {
    const line = this.#lines.get(user) ?? []
    const work = this.#run(line[0] ?? 0).catch((error) => this.#record('error', error))
    await withTimeout(work, TYPED_LIMITS.turnMs, () => {})
    line.shift()
    if (line.length > 0) this.#ready.add(user)
    else this.#lines.delete(user)
    this.#running--
    this.#pump()
  }

  async #run(id: number): Promise<void> {
    const start = 'UPDATE typed_commands SET attempts = attempts + 1 WHERE id = ? RETURNING attempts, entry'
    try {
      for (;;) {
        const { attempts, entry } = this.#sql.exec<{ attempts: number; entry: string }>(start, id).one()
        if (attempts > TYPED_LIMITS.attempts)
          throw new Error('A typed command kept being cut short, and was given up.')
        const { message, botId } = JSON.parse(entry) as Entry
        try {
          return await runTyped(this.#runtime, this.#directory, message, botId)
        } catch (error) {
          if (!(error instanceof CogworkError && error.retryable) || attempts === TYPED_LIMITS.attempts)
            throw error
          const { retryBaseMs, retryMaxMs } = TYPED_LIMITS
          await delay(
            Math.min(requestedPause(error) ?? backoffMs(attempts, retryBaseMs, retryMaxMs), retryMaxMs),
          )
        }
      }
    } finally {
      this.#sql.exec('DELETE FROM typed_commands WHERE id = ?', id)
    }
  }

  #record(outcome: string, error?: unknown): void {
    void this.#runtime.telemetry.record({ event: 'gateway', name: 'typed-command', outcome }, error)
  }
}
