import { createWorker } from 'cogwork'
// Written by `cogwork build`, from the files under src/cogs.
import { cogs } from '../.cogwork/cogs.ts'

const worker = createWorker({ cogs })

export default worker.handler
export const { JobObject, EventBus, Pacer, Gateway } = worker.objects
