import type { Runtime } from '../runtime.ts'

export interface GatewayStatus {
  ok: boolean
  problems: string[]
}

export async function startGateway(_runtime: Runtime): Promise<void> {}

export async function restartGateway(_runtime: Runtime): Promise<void> {}

export async function gatewayStatus(_runtime: Runtime): Promise<GatewayStatus | undefined> {
  return undefined
}
