import { Listeners } from './listeners.ts'

/** One request to the REST API, and its answer. */
export interface Exchange {
  method: string
  /** After `/api/v10`, without the query. */
  path: string
  query: Record<string, string>
  headers: Record<string, string>
  /** The JSON body, or a multipart request's `payload_json`. */
  body?: unknown
  at: number
  /** 0 until answered, and when the connection was dropped. */
  status: number
  response?: unknown
  /** The kind of fault that was injected, or `blocked` after too many invalid requests. */
  fault?: string
}

/** Hears every simulator's finished exchanges. An inline answer to an interaction counts as a callback request. */
export const exchanges = new Listeners<[Exchange]>()
