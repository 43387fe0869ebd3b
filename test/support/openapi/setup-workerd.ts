import { env } from 'cloudflare:workers'
import { expectValidExchanges } from './expect.ts'

// OPENAPI is a function in Node, bound by vitest.config.ts.
expectValidExchanges(async (exchanges) => {
  const response = await env.OPENAPI.fetch('http://openapi.invalid', {
    method: 'POST',
    body: JSON.stringify(exchanges),
  })
  return response.json()
})
