// `cogwork/cogs`. In the published package this file is replaced by the list itself (see `writeCogIndex`).
export { cogs as builtinCogs } from '../../.cogwork/cogs.ts'
