import { DurableObject } from 'cloudflare:workers'
import type { Env, Runtime } from '../runtime.ts'

/** One shard's connection to Discord's Gateway. */
export abstract class GatewayObject extends DurableObject<Env> {
  protected abstract runtime(): Promise<Runtime>
}
