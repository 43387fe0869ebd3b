import { verifyKey } from 'discord-interactions'
import { describe, expect, it } from 'vitest'
import { generateKeys, ids } from '../../../src/tools/simulator/index.ts'
import { isLoopback } from '../../../src/tools/simulator/interactions/bot-link.ts'
import { allowInvalidRequests } from '../../support/openapi/expect.ts'
import { button, COMMANDS, row, setUp } from './helpers.ts'

const say = (content, more = {}) => ({ type: 4, data: { content, ...more } })
const hook = (interaction) => `/webhooks/${ids.bot}/${interaction.token}`

/** A bot that checks signatures and gives the answers in turn, the last one for ever. */
function withBot(answers = [say('ok')], options = {}) {
  const context = setUp({ deadlineMs: 30_000, ...options })
  const { sim } = context
  const received = []
  sim.register(COMMANDS)
  sim.connect('http://bot.invalid', async (request) => {
    const text = await request.text()
    const [signature, timestamp] = ['ed25519', 'timestamp'].map((name) =>
      request.headers.get(`x-signature-${name}`),
    )
    if (!(await verifyKey(text, signature, timestamp, sim.settings.DISCORD_PUBLIC_KEY)))
      return new Response(null, { status: 401 })
    const next = answers[Math.min(received.push(JSON.parse(text)), answers.length) - 1]
    const answer = typeof next === 'function' ? await next(received.at(-1)) : next
    return answer instanceof Response ? answer : Response.json(answer)
  })
  return { ...context, received }
}

describe('typed commands', () => {
  it.each([
    ['/remind add when:10s text:tea', { when: '10s', text: 'tea' }],
    ['  /REMIND  add Text: note: buy tea   when: at 17:30 ', { when: 'at 17:30', text: 'note: buy tea' }],
    ['/remind add text:"say when: now" when:1h', { when: '1h', text: 'say when: now' }],
    ['/remind add in 5 min text:a text:b', { when: 'in 5 min', text: 'a text:b' }],
    [
      '/remind add when:1h text:x count:3 dm:True tone:loud',
      { when: '1h', text: 'x', count: 3, dm: true, tone: 'l' },
    ],
    [
      '/remind add when:1h text:x channel:#news who:@Moderators',
      { when: '1h', text: 'x', channel: ids.news, who: ids.moderatorRole },
    ],
  ])('reads %s', async (line, expected) => {
    const { payload } = await withBot().sim.command(line)
    expect(
      Object.fromEntries(payload.data.options[0].options.map(({ name, value }) => [name, value])),
    ).toEqual(expected)
  })

  it.each([
    ['/nothing', {}, 'no command /nothing'],
    ['/remind', {}, 'needs one of: add, admin wipe'],
    ['/remind add when:1h', {}, 'needs the option "text"'],
    ['/remind add wen:1h text:x', {}, 'no option "wen"'],
    ['/remind add when:1h text:x count:1.5', {}, 'whole number'],
    ['/remind add when:1h text:x count:0', {}, 'at least 1'],
    ['/remind add when:1h', { options: { text: 'x'.repeat(41) } }, 'at most 40'],
    ['/remind add when:1h text:x channel:lobby', {}, 'not in this server'],
    ['/remind add when:1h text:x channel:thread', {}, 'kind of channel'],
    ['/setup', {}, 'default permissions'],
    ['/setup', { user: 'admin', channel: 'dm' }, 'kind of channel'],
    ['/ping', { channel: 'staff' }, 'cannot see #staff'],
    ['/ping', { channel: 'away' }, 'not installed'],
  ])('refuses %s %j before it reaches the bot', async (line, input, reason) => {
    const { sim, received } = withBot()
    await expect(sim.command(line, input)).rejects.toThrow(reason)
    expect(received).toEqual([])
  })

  it('nests groups, and says who may do what where', async () => {
    const { sim } = withBot(undefined, { keys: await generateKeys() })
    const canSend = (bits) => (BigInt(bits) & 2048n) !== 0n
    const { payload } = await sim.command('/remind add when:1h text:x channel:news', { channel: 'locked' })
    const news = payload.data.resolved.channels[ids.news]
    expect(
      [payload.member.permissions, payload.app_permissions, news.permissions, news.app_permissions].map(
        canSend,
      ),
    ).toEqual([true, false, false, true])
    expect((await sim.command('/remind admin wipe', { channel: 'dm' })).payload).toMatchObject({
      context: 1,
      user: { id: ids.member },
      authorizing_integration_owners: { 0: '0' },
      data: { options: [{ type: 2, name: 'admin', options: [{ type: 1, name: 'wipe' }] }] },
    })
  })

  it('asks for autocomplete with required options missing', async () => {
    const { sim, received } = withBot([{ type: 8, data: { choices: [{ name: 'Soon', value: '1m' }] } }])
    expect(await sim.autocomplete('/remind add count:x when:so')).toEqual([{ name: 'Soon', value: '1m' }])
    expect(received[0].data.options[0].options).toEqual([
      { name: 'when', type: 3, value: 'so', focused: true },
    ])
  })
})

describe('responses', () => {
  it('kills the token of a bot that misses the deadline', async () => {
    const { sim, call } = withBot([() => new Promise(() => {})], { deadlineMs: 20 })
    const { interaction, message } = await sim.command('/ping').catch((error) => error)
    expect(message).toContain('no answer within 20 ms')
    expect(
      (await call('POST', `/interactions/${interaction.id}/${interaction.token}/callback`, say('late'))).body
        .code,
    ).toBe(10062)
    expect((await call('POST', hook(interaction), { content: 'late' })).body.code).toBe(10015)
  })

  it.each([
    [{ type: 6 }, 'must be one of'],
    [say('x'.repeat(2001)), 'data.content'],
    [new Response('', { status: 500 }), 'HTTP 500'],
  ])('fails an interaction that is answered wrongly (%#)', async (answer, reason) => {
    allowInvalidRequests()
    await expect(withBot([answer]).sim.command('/ping')).rejects.toThrow(reason)
  })

  it('takes one callback, and no edit before it', async () => {
    const codes = []
    const { sim, call } = withBot([
      async (interaction) => {
        const callback = `/interactions/${interaction.id}/${interaction.token}/callback?with_response=true`
        codes.push(
          (await call('PATCH', `${hook(interaction)}/messages/@original`, { content: 'early' })).body.code,
        )
        for (const text of ['first', 'second'])
          codes.push((await call('POST', callback, say(text))).body.code)
        return new Response(null, { status: 202 })
      },
    ])
    expect((await sim.command('/ping')).text).toBe('first')
    expect(codes).toEqual([10015, undefined, 40060])
  })

  it('fixes visibility at deferral, takes files, and ends the token after 15 minutes', async () => {
    const { sim, clock, call } = withBot([{ type: 5, data: { flags: 64 } }])
    const reply = await sim.command('/ping', { wait: false })
    const form = new FormData()
    form.set(
      'payload_json',
      JSON.stringify({ content: 'done', flags: 0, attachments: [{ id: '0', filename: 'a.json' }] }),
    )
    form.set('files[0]', new File(['{"é":1}'], 'a.json'))
    await call('PATCH', `${hook(reply)}/messages/%40original`, form)
    expect(await reply.settled()).toMatchObject({ text: 'done', ephemeral: true, deferred: true })
    expect(Object.values(reply.message.files)).toMatchObject([{ name: 'a.json', content: '{"é":1}' }])
    clock.now += 15 * 60_000 - 1
    await call('POST', hook(reply), { content: 'more' })
    expect(reply.followUps.map((message) => message.visibleTo)).toEqual([undefined])
    clock.now += 1
    expect((await call('POST', hook(reply), { content: 'late' })).body.code).toBe(50027)
  })

  it('limits an app that only the person has installed', async () => {
    const { sim, call, post } = withBot()
    sim.world.install('member')
    sim.world.overwrite('away', 'everyone', { deny: ['UseExternalApps'] })
    const reply = await sim.command('/ping', { channel: 'away' })
    expect(reply.payload.authorizing_integration_owners).toEqual({ 1: ids.member })
    expect(reply.ephemeral).toBe(true)
    for (let sent = 0; sent < 5; sent++) await call('POST', hook(reply), { content: 'x' })
    expect((await call('POST', hook(reply), { content: 'x' })).body.code).toBe(40094)
    expect((await post('x', ids.away)).body.code).toBe(50001)
  })

  it('replays the same payload without applying the answer', async () => {
    const { sim, received } = withBot()
    expect((await sim.replay(await sim.command('/ping'))).status).toBe(200)
    expect(received[1]).toEqual(received[0])
    expect(sim.messages()).toHaveLength(1)
  })
})

describe('components', () => {
  const menu = { type: 3, custom_id: 'menu', options: [{ label: 'One', value: '1' }] }
  const input = { type: 4, custom_id: 'name', style: 1, max_length: 5 }
  const modal = {
    type: 9,
    data: { custom_id: 'form', title: 'Form', components: [{ type: 18, label: 'Name', component: input }] },
  }

  it('goes from a menu to a button to a modal that updates the message', async () => {
    const components = [row(button('edit'), button('off', { disabled: true })), row(menu)]
    const { sim, received } = withBot([
      say('pick', { components, flags: 64 }),
      { type: 6 },
      modal,
      { type: 7, data: { content: 'saved' } },
    ])
    const reply = await sim.command('/ping', { user: 'admin' })
    await expect(sim.click(reply, 'off')).rejects.toThrow('disabled')
    await expect(sim.click(reply, 'edit', { user: 'member' })).rejects.toThrow('cannot see')
    await sim.select(reply, 'menu', ['One'])
    const opened = await sim.click(reply, 'EDIT')
    await expect(sim.submit(opened, {})).rejects.toThrow('"Name" is required')
    await expect(sim.submit(opened, { name: 'too long' })).rejects.toThrow('at most 5')
    await sim.submit(opened, { Name: 'Ada' })
    expect(received.slice(1).map(({ data }) => data)).toMatchObject([
      { values: ['1'] },
      { custom_id: 'edit' },
      { components: [{ type: 18, component: { custom_id: 'name', value: 'Ada' } }] },
    ])
    expect(reply.text).toBe('saved')
  })

  it('does not let a modal answer a modal', async () => {
    const { sim } = withBot([modal])
    await expect(sim.submit(await sim.command('/ping'), { name: 'x' })).rejects.toThrow('one of {4, 5}')
  })

  it('resolves the target of a context menu', async () => {
    const { sim, call } = withBot()
    const message = sim.say('note', { channel: 'random' })
    const reply = await sim.contextMenu('Remind me', message)
    expect(reply.payload.data.resolved.messages[message.id].content).toBe('note')
    expect((await call('GET', `${hook(reply)}/messages/@original`)).body.channel_id).toBe(ids.random)
    expect((await sim.contextMenu('Wave', 'admin')).payload.data.resolved.members[ids.admin].roles).toEqual([
      ids.adminRole,
    ])
  })
})

describe('endpoints', () => {
  const url = 'https://bot.invalid/new'

  it('saves a URL only if it answers a good PING and refuses a bad signature', async () => {
    const { sim, call } = withBot([{ type: 1 }])
    expect(
      (await call('PATCH', '/applications/@me', { interactions_endpoint_url: url })).body
        .interactions_endpoint_url,
    ).toBe(url)
    sim.connect('http://bot.invalid', () => Response.json({ type: 1 }))
    expect((await call('PATCH', '/applications/@me', { interactions_endpoint_url: url })).body.code).toBe(
      50035,
    )
  })

  it('signs Webhook Events', async () => {
    const { sim, received } = withBot([new Response(null, { status: 204 })])
    expect((await sim.webhookEvent('APPLICATION_DEAUTHORIZED', { user: sim.botUser })).status).toBe(204)
    expect(received).toMatchObject([{ type: 1, event: { type: 'APPLICATION_DEAUTHORIZED' } }])
  })
})

it('counts only this machine as a place to send to', () => {
  expect(['http://127.0.0.1:1', 'http://localhost', 'http://[::1]'].every(isLoopback)).toBe(true)
  expect(
    ['https://bot.invalid', 'http://127.0.0.1.bot.invalid', 'http://localhost@bot.invalid'].some(isLoopback),
  ).toBe(false)
})
