import type { Runtime } from '../runtime.ts'

export async function sweepDepartures(_runtime: Runtime): Promise<void> {}
