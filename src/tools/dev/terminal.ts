import { clearScreenDown, createInterface, cursorTo, type Interface, moveCursor } from 'node:readline'
import { styleText } from 'node:util'
import { messageOf } from '../../framework/core/errors.ts'
import { printable } from './render.ts'
import type { Session } from './session.ts'

const STYLES: Record<string, Parameters<typeof styleText>[0]> = {
  warn: 'yellow',
  error: 'red',
  log: 'dim',
  message: 'cyan',
}

/** The dev server's output, and the prompt under it. */
export class Terminal {
  /** Whether a person is typing. Otherwise lines are still read, but their end does not stop the server. */
  readonly interactive = Boolean(process.stdin.isTTY && process.stdout.isTTY)
  #lines: Interface | undefined
  #prompting = false

  /** Prints above whatever is being typed. */
  readonly print = (text: string, level = 'info'): void => {
    const style = STYLES[level]
    const line = style ? styleText(style, printable(text), { stream: process.stdout }) : printable(text)
    const prompt = this.#prompting ? this.#lines : undefined
    const rows = prompt?.getCursorPos().rows ?? 0
    if (prompt) {
      moveCursor(process.stdout, 0, -rows)
      cursorTo(process.stdout, 0)
      clearScreenDown(process.stdout)
    }
    // readline redraws from as many rows up as the typed line took.
    process.stdout.write(`${line}\n${'\n'.repeat(rows)}`)
    prompt?.prompt(true)
  }

  /** Hands each line to the session, one at a time. Calls `quit` on Ctrl-C or Ctrl-D. */
  async listen(session: Session, quit: () => void): Promise<void> {
    const lines = createInterface({
      input: process.stdin,
      ...(this.interactive && {
        output: process.stdout,
        completer: (line: string) => session.complete(line),
      }),
    })
    this.#lines = lines
    lines.on('close', () => {
      this.#lines = undefined
      if (this.#prompting) process.stdout.write('\n')
      if (this.interactive) quit()
    })
    this.#prompt(session)
    for await (const line of lines) {
      this.#prompting = false
      await session.handle(line).catch((error: unknown) => this.print(messageOf(error), 'warn'))
      this.#prompt(session)
    }
  }

  close(): void {
    this.#lines?.close()
  }

  #prompt(session: Session): void {
    if (!this.interactive || !this.#lines) return
    this.#prompting = true
    this.#lines.setPrompt(printable(session.prompt))
    this.#lines.prompt(true)
  }
}
