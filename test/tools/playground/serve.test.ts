import { get } from 'node:http'
import { describe, expect, it } from 'vitest'
import { refusal } from '../../../src/tools/pages/guard.ts'
import { pictureSource } from '../../../src/tools/playground/page/chat/picture-source.ts'
import { ids } from '../../../src/tools/simulator/index.ts'
import { form } from '../simulator/helpers.ts'
import { png } from './png.ts'
import { scripted } from './scripted.ts'

const JSON_TYPE = { 'content-type': 'application/json' }
const SEAT = { user: ids.member, channel: ids.general }

const act = (url, body, headers = {}) =>
  fetch(`${url}/act`, {
    method: 'POST',
    headers: { ...JSON_TYPE, ...headers },
    body: typeof body === 'string' ? body : JSON.stringify({ ...SEAT, ...body }),
  })

describe('the guard', () => {
  const check = (method, headers) =>
    refusal(method, new Headers({ host: '127.0.0.1:8788', ...JSON_TYPE, ...headers }))

  it.each([
    ['POST', { origin: 'http://127.0.0.1:8788', 'sec-fetch-site': 'same-origin' }],
    ['POST', { host: 'LOCALHOST:9000', origin: 'http://localhost:9000' }],
    ['GET', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }],
  ])('admits %s with %j', (method, headers) => expect(check(method, headers)).toBeUndefined())

  it.each([
    ['GET', { host: 'example.invalid:8788' }, 'only as localhost'],
    ['GET', { host: 'localhost.example.invalid' }, 'only as localhost'],
    ['POST', { host: 'example.invalid', origin: 'http://example.invalid' }, 'only as localhost'],
    ['POST', { origin: 'http://127.0.0.1:8787' }, 'other origins'],
    ['POST', { origin: 'null' }, 'other origins'],
    ['GET', { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'script' }, 'other origins'],
    ['GET', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' }, 'other origins'],
    ['POST', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 'other origins'],
    ['POST', { 'content-type': 'text/plain' }, 'only application/json'],
  ])('refuses %s with %j', (method, headers, reason) => expect(check(method, headers)).toContain(reason))
})

it.each([
  ['http://127.0.0.1:9/attachments/1/2/a.png?hm=1', 'own'],
  ['https://example.com/attachments/1/2/a.png', 'public'],
  ['http://example.com/a.png', 'private'],
  ['https://example.com:8443/a.png', 'private'],
  ['https://LOCALHOST./a.png', 'private'],
  ['https://printer.local./a.png', 'private'],
  ['https://router/a.png', 'private'],
  ['https://0x7f.1/a.png', 'private'],
  ['https://[::1]/a.png', 'private'],
  ['data:image/png;base64,', undefined],
])('takes a picture at %s for %s', (address, kind) => expect(pictureSource(address)?.kind).toBe(kind))

describe('the playground’s server', () => {
  it('does nothing for another origin or host', async () => {
    const { url, bot } = await scripted()
    expect((await act(url, { type: 'crash' }, { origin: 'https://example.invalid' })).status).toBe(403)
    for (const path of ['/', '/views']) {
      const response = await new Promise((resolve) =>
        get(url + path, { headers: { host: 'example.invalid' } }, resolve),
      )
      expect(response.resume().statusCode).toBe(403)
    }
    expect(bot.crashes).toBe(0)
    expect((await act(url, { type: 'crash' }, { origin: url })).status).toBe(200)
    expect(bot.crashes).toBe(1)
  })

  it('serves the page with a policy that allows only its own files', async () => {
    const { url } = await scripted()
    const page = await fetch(url)
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/)
    const files = [...(await page.text()).matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => path)
    expect(files).toEqual(['/icon.svg', '/page.css', '/page.js'])
    for (const path of files) expect((await fetch(url + path)).status).toBe(200)
  })

  it('names the cause of each bad request', async () => {
    const { url, sim } = await scripted()
    const theirs = sim.say('mine', { user: 'admin' })
    for (const [body, status, cause] of [
      ['{', 400, 'not JSON'],
      ['null', 400, 'user: This field is required'],
      [{ type: 'constructor' }, 400, 'must be one of'],
      [{ type: 'say', text: 1 }, 400, 'text: Must be a string'],
      [{ type: 'say', text: 'x'.repeat(2001) }, 400, '2000 or fewer'],
      [{ type: 'say', text: 'x'.repeat(300_000) }, 413, 'too long'],
      [{ type: 'say', text: 'x', channel: ids.staff }, 400, 'Mia cannot see #staff'],
      [{ type: 'click', message: '1', component: 'x' }, 400, 'gone'],
      [{ type: 'delete', message: theirs.id }, 400, 'only your own'],
      [{ type: 'say', text: 'x', files: [{ upload: 'x' }] }, 400, 'Attach it again'],
      [{ type: 'control', job: '..', verb: 'kill' }, 400, "not a job's id"],
    ]) {
      const response = await act(url, body)
      expect([response.status, (await response.json()).error]).toEqual([
        status,
        expect.stringContaining(cause),
      ])
    }
    expect(sim.messages({ where: ({ deleted }) => !deleted })).toEqual([theirs])
  })

  it('serves a file as a picture by its bytes, whatever its name', async () => {
    const { url, post } = await scripted()
    const { body } = await post(form({}, ['a.txt', png(1, 1)], ['b.png', '<svg/>']))
    const answers = await Promise.all(body.attachments.map(({ id }) => fetch(`${url}/pictures/${id}`)))
    expect([answers[0].headers.get('content-type'), answers[1].status]).toEqual(['image/png', 415])
  })

  it('adds a new member each time', async () => {
    const { url, sim } = await scripted()
    const joined = []
    sim.onDispatch((name, { user }) => joined.push([name, user.global_name]))
    await act(url, { type: 'join' })
    await act(url, { type: 'join' })
    expect(joined).toEqual([
      ['GUILD_MEMBER_ADD', 'Pia'],
      ['GUILD_MEMBER_ADD', 'Ravi'],
    ])
  })
})
