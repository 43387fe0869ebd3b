import type { Runtime } from '../runtime.ts'

export async function handleWebhookEvent(_runtime: Runtime, _payload: unknown): Promise<Response> {
  return new Response(null, { status: 501 })
}
