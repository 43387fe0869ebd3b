// `cogwork/cogs`. In the published package this file is replaced by the list itself (see `writeCogIndex`).
import { cogs } from '../../.cogwork/cogs.ts'

/** The cogs that come with Cogwork, as `createWorker` takes them. */
export const builtinCogs = cogs
