// Preloaded into the Node processes that tests start, so that the simulator in a dev server is checked too.
import { appendFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const tools = new URL('../../../src/tools/', import.meta.url)
const file = process.env.DISCORD_OPENAPI_RECORD

if (
  file &&
  process.argv[1]?.startsWith(fileURLToPath(new URL('../..', tools))) &&
  process.argv[1].endsWith('.ts')
) {
  const { exchanges } = await import(new URL('simulator/exchanges.ts', tools).href)
  exchanges.add((exchange) => appendFileSync(file, `${JSON.stringify(exchange)}\n`))
}
