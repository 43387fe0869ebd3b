// `cogwork console`.
import { CogworkError, messageOf } from '../../framework/core/errors.ts'
import { serveConsole } from '../console/serve.ts'
import { type BotOptions, connect } from './connect.ts'
import { plain, print } from './terminal.ts'

export async function runConsole(options: BotOptions & { port: number }): Promise<void> {
  const worker = await connect(options)
  // A wrong address or token is said here, and not only in the page.
  await worker.call('/cogs')
  const { url } = await serveConsole(worker, options.port).catch((cause: unknown) => {
    throw new CogworkError('port', `The console cannot listen: ${messageOf(cause)}. Choose another --port.`, {
      cause,
    })
  })
  print(`Console: ${url}`)
  print(plain(`It shows ${worker.url}. Press Ctrl-C to stop.`))
}
