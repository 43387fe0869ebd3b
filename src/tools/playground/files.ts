// Files on their way to and from the page.
import { Hono } from 'hono'
import { refuse } from '../simulator/errors.ts'
import { bytesOf, type FileInput, type Simulator, type Upload } from '../simulator/index.ts'
import type { Field } from '../simulator/rules/form.ts'
import type { Staged } from './protocol.ts'

const LIMITS = { staged: 20, perAction: 10, nameChars: 1024 }

/** How each kind of picture begins, read as Latin-1. SVG is left out, because it can hold a script. */
const PICTURES: [type: string, start: RegExp][] = [
  ['image/png', /^\x89PNG/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8[79]a/],
  ['image/webp', /^RIFF.{4}WEBP/s],
  ['image/avif', /^.{4}ftypavi[fs]/s],
]

/** The bytes decide the type. Whatever is no picture is not served, whatever its name. */
function picture(bytes: Uint8Array<ArrayBuffer>): Response {
  const start = String.fromCharCode(...bytes.subarray(0, 16))
  const type = PICTURES.find(([, pattern]) => pattern.test(start))?.[0]
  return type
    ? new Response(bytes, { headers: { 'content-type': type } })
    : new Response(null, { status: 415 })
}

/** Downloads and pictures. They come from the simulator's memory: the server fetches nothing. */
export function fileRoutes(sim: Simulator): Hono {
  const fileWith = (id: string): Upload | undefined =>
    sim.messages({
      where: ({ deleted, attachments }) => !deleted && attachments.some((file) => file.id === id),
    })[0]?.files[id]

  return new Hono()
    .get('/files/:id{\\d+}', (c) => {
      const file = fileWith(c.req.param('id'))
      if (!file) return c.notFound()
      return c.body(bytesOf(file), 200, {
        'content-type': 'application/octet-stream',
        'content-disposition': 'attachment',
      })
    })
    .get('/pictures/:id{\\d+}', (c) => {
      const file = fileWith(c.req.param('id'))
      return file ? picture(bytesOf(file)) : c.notFound()
    })
    .get('/ephemeral-attachments/*', async (c) => {
      // A link to what a person gave a command. Discord does not renew it, so it expires here too.
      const response = await sim.fetch(c.req.url)
      return response.ok ? picture(new Uint8Array(await response.arrayBuffer())) : c.notFound()
    })
}

/** The latest files that the page sent, until an action uses them. */
export class Staging {
  readonly #files = new Map<string, FileInput>()

  add(body: Field): Staged {
    const name = body.at('name').required().text(LIMITS.nameChars, 1)
    const base64 = body.at('base64').required().value
    if (typeof base64 !== 'string') refuse('A file is sent as base64 text.')
    const upload = crypto.randomUUID()
    this.#files.set(upload, { name, content: Buffer.from(base64, 'base64') })
    for (const old of [...this.#files.keys()].slice(0, -LIMITS.staged)) this.#files.delete(old)
    return { upload, name }
  }

  take(list: Field): FileInput[] {
    return list
      .list(LIMITS.perAction)
      .map(
        (file) =>
          this.#files.get(file.at('upload').text(100)) ?? refuse('That file is gone. Attach it again.'),
      )
  }
}
