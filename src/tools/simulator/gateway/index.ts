import type { Server } from 'node:http'
import type { Simulator } from '../simulator.ts'
import { type GatewayRules, GatewayServer } from './server.ts'

export type { GatewayRules, GatewayServer }

/** Serves a simulator's Gateway on the server that `serveSimulator` gave. Node only. */
export function attachGateway(
  server: Server,
  sim: Simulator,
  rules: Partial<GatewayRules> = {},
): GatewayServer {
  return new GatewayServer(server, sim, rules)
}
