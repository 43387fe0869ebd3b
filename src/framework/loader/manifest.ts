// What build-time discovery hands to the Worker. It uses no Workers API, so the tools share it.

/** One cog file. */
export interface CogSource {
  /** Its path under the cog folder, without the extension, such as `modules/remind`. */
  path: string
  /** Imports the file. Left out when discovery found a `problem`. */
  load?: () => Promise<unknown>
  /** Why the file cannot be loaded, with file and line. */
  problem?: string
  /** It comes with Cogwork, and gives way to an author's cog that wants one of its names. */
  builtIn?: boolean
}
