import { button, command, component, option, row, textInput, UserError } from 'cogwork'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { LIMITS } from '../../../src/framework/core/limits.ts'
import { ids, rig } from './rig.ts'

// Each test sets what the handlers do.
let act
let onOwnError
let onOtherError
const form = { custom_id: 'form', title: 'Form', components: [textInput('name', 'Name')] }
const press = component({ id: 'press', run: (ctx) => act(ctx) })
const acting = (name, more) => command({ name, description: name, run: (ctx) => act(ctx), ...more })
const cogs = [
  { name: 'other', onError: (ctx, failure) => onOtherError?.(ctx, failure) },
  {
    name: 'main',
    commands: [
      acting('open', { options: { role: option.role('Role', { optional: true }) } }),
      acting('secret', { ephemeral: true }),
    ],
    components: [press],
    onError: (ctx, failure) => onOwnError?.(ctx, failure),
  },
]

let bot
let sim
beforeAll(async () => {
  bot = await (await rig(cogs)).register()
  sim = bot.sim
})

/** Runs a handler to its end. Gives what each message that it made ever said, and to whom. */
async function watch(start, handler) {
  act = handler
  const seen = []
  const undo = sim.onMessage((message, change) => {
    if (message.content)
      seen.push(
        `${change === 'delete' ? 'deleted' : message.visibleTo ? 'private' : 'public'}: ${message.content}`,
      )
  })
  await (typeof start === 'string' ? sim.command(start) : start())
  await bot.settle()
  undo()
  return seen
}

/** Runs a handler only once Discord has had its first response, which is then the automatic deferral. */
async function slowly(start, handler) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true })
  const deferred = Promise.withResolvers()
  let first
  const begin = async () => {
    first = await start()
    deferred.resolve()
  }
  try {
    const seen = await watch(begin, async (ctx) => {
      vi.advanceTimersByTime(LIMITS.autoDeferMs)
      await deferred.promise
      await handler(ctx)
    })
    return { responseType: first.responseType, seen }
  } finally {
    vi.useRealTimers()
  }
}
const typed = (line) => () => sim.command(line, { wait: false })

describe('a slow handler', () => {
  test.each([
    ['/open', 'public'],
    ['/secret', 'private'],
  ])('%s is deferred, and its reply stays %s', async (line, visibility) => {
    expect(await slowly(typed(line), (ctx) => ctx.reply('late'))).toEqual({
      responseType: 5,
      seen: [`${visibility}: late`],
    })
  })

  test('never shows a private reply after a public deferral', async () => {
    const { seen } = await slowly(typed('/open'), (ctx) => ctx.reply({ content: 'hush', ephemeral: true }))
    expect(seen).toEqual(['public: …', 'private: hush', 'deleted: …'])
  })

  test('can still send to everyone after a private deferral', async () => {
    const { seen } = await slowly(typed('/secret'), (ctx) => ctx.send('hear ye'))
    expect(seen).toEqual(['private: …', 'public: hear ye', 'deleted: …'])
  })

  test('that throws tells only the person', async () => {
    const { seen } = await slowly(typed('/open'), () => Promise.reject(new UserError('No.')))
    expect(seen).toContain('private: No.')
  })

  test('on a button can both update its message and reply privately', async () => {
    act = (ctx) => ctx.reply({ content: 'before', components: [row(button('press', 'Press'))] })
    const reply = await bot.run('/open')
    const result = await slowly(
      () => sim.click(reply, 'Press'),
      async (ctx) => {
        await ctx.update('after')
        await ctx.reply({ content: 'hush', ephemeral: true })
      },
    )
    expect(result).toEqual({ responseType: 6, seen: ['public: after', 'private: hush'] })
  })

  test('cannot open a modal, and says so', async () => {
    const { seen } = await slowly(typed('/secret'), (ctx) => ctx.modal(form))
    expect(seen).toEqual(['private: The form took too long to open. Try again.'])
  })

  test('that never ends is given up, with a reference', async () => {
    const { seen } = await slowly(
      typed('/secret'),
      () => new Promise(() => vi.advanceTimersByTime(LIMITS.handlerMs)),
    )
    const { reference, error } = bot.logs.findLast(({ event }) => event === 'command')
    expect(error.code).toBe('timeout')
    expect(seen).toEqual([`private: Something went wrong. Reference: \`${reference}\``])
  })

  test('runs once when its edit meets two 404s', async () => {
    const fault = sim.fault({ kind: 'error', code: 10015, status: 404, route: 'PATCH /webhooks/*', times: 2 })
    const handler = vi.fn((ctx) => ctx.reply('late'))
    expect((await slowly(typed('/open'), handler)).seen).toEqual(['public: late'])
    expect([fault.hits, handler.mock.calls.length]).toEqual([2, 1])
  })
})

test('replies keep their order, awaited or not, and update changes the first', async () => {
  const seen = await watch('/open', (ctx) => {
    ctx.defer()
    ctx.reply('one')
    ctx.reply({ content: 'two', flags: 64 })
    ctx.update('three')
  })
  expect(seen).toEqual(['public: one', 'private: two', 'public: three'])
})

test('a button whose handler no cog lists is logged by its id, without its values', async () => {
  act = (ctx) => ctx.reply({ content: 'Hi', components: [row(button('unlisted:private', 'Press'))] })
  await sim.click(await bot.run('/open'), 'Press')
  expect(bot.logs.findLast(({ event }) => event === 'command.no-handler')).toMatchObject({ id: 'unlisted' })
})

test('a private message is never posted in public through the client', async () => {
  const seen = await watch('/open', (ctx) =>
    ctx.discord.send(ctx.channelId, { content: 'hush', ephemeral: true }),
  )
  expect(seen).toEqual([expect.stringMatching(/^private: Something went wrong/)])
})

test('a handler that says nothing still answers', async () => {
  expect(await watch('/open', () => {})).toEqual(['private: Done.'])
})

test('a file goes out with the visibility of its reply', async () => {
  act = (ctx) => ctx.reply({ files: [{ name: 'data.json', content: '{}' }] })
  expect(await bot.run('/secret')).toMatchObject({
    ephemeral: true,
    message: { attachments: [{ filename: 'data.json' }] },
  })
})

describe('mentions', () => {
  const content = `@everyone <@${ids.member2}> <@&${ids.adminRole}> <@&${ids.subscriberRole}>`
  async function allowed(allowed_mentions, line, user) {
    act = (ctx) => ctx.reply({ content, allowed_mentions })
    const response = await bot.post('/interactions', JSON.stringify(sim.prepare(line, { user }).payload))
    return (await response.json()).data.allowed_mentions
  }

  test('ping nobody unless the reply asks', async () => {
    expect(await allowed(undefined, '/open', 'admin')).toEqual({ parse: [] })
  })

  test('reach everyone and roles only if the person could', async () => {
    const all = { parse: ['everyone', 'roles', 'users'] }
    expect(await allowed(all, '/open', 'admin')).toEqual(all)
    expect(await allowed(all, '/open', 'member')).toEqual({ parse: ['users'] })
    const roles = [ids.adminRole, ids.subscriberRole]
    expect(await allowed({ roles }, '/open role:Subscribers', 'member')).toEqual({
      parse: [],
      roles: [ids.subscriberRole],
    })
    expect(await allowed({ roles }, '/open role:Admins', 'member')).toEqual({ parse: [], roles: [] })
  })
})

describe('a handler that throws', () => {
  const fail = () => {
    throw new Error('the inner cause')
  }

  test.each([
    ['an error', fail],
    ['undefined', () => Promise.reject(undefined)],
    ['by sending too much', (ctx) => ctx.reply('x'.repeat(2001))],
  ])('%s gives a reference that matches one log line', async (_, handler) => {
    const [text] = await watch('/open', handler)
    const [, reference] = /^private: Something went wrong\. Reference: `(\w+)`$/.exec(text)
    expect(bot.logs.filter((line) => JSON.stringify(line).includes(reference))).toMatchObject([
      {
        level: 'error',
        event: 'command',
        outcome: 'error',
        cog: 'main',
        name: 'open',
        error: { message: expect.any(String) },
      },
    ])
  })

  test('a UserError shows its message, which stays out of the log', async () => {
    expect(await watch('/open', () => Promise.reject(new UserError('my own words')))).toEqual([
      'private: my own words',
    ])
    expect(bot.logs.at(-1)).toMatchObject({ level: 'info', outcome: 'refused', code: 'refused' })
    expect(JSON.stringify(bot.logs)).not.toContain('my own words')
  })

  test("goes to its own cog's onError, then to the others', until one replies", async () => {
    onOtherError = (ctx, { cog, error }) => ctx.reply(`other heard ${cog}: ${error.message}`)
    onOwnError = (ctx) => ctx.reply('own')
    expect(await watch('/open', fail)).toEqual(['private: own'])
    onOwnError = fail
    expect(await watch('/open', fail)).toEqual(['private: other heard main: the inner cause'])
    onOwnError = onOtherError = undefined
  })
})

test('a reply that nobody awaited, and that fails, is reported', async () => {
  sim.fault({ kind: 'error', code: 50035, status: 400, route: 'PATCH /webhooks/*' })
  const seen = await watch('/secret', (ctx) => {
    ctx.defer()
    ctx.reply('lost').catch(() => {})
  })
  expect(seen).toEqual([expect.stringContaining('Something went wrong')])
})

test('so is one that fails after the first has arrived', async () => {
  const seen = await watch('/open', (ctx) => {
    ctx.reply('one')
    ctx.reply('x'.repeat(2001)).catch(() => {})
  })
  expect(seen).toEqual(['public: one'])
  expect(bot.logs.findLast(({ event }) => event === 'command.reply').error.message).toContain('2001')
})

test('a cold start that is slower than the deadline is deferred, and the reply is still public', async () => {
  const loaded = Promise.withResolvers()
  const cold = await rig(
    [(setup) => loaded.promise.then(() => setup.addCog({ description: 'Slow', ...cogs[1] }))],
    { sim },
  )
  act = (ctx) => ctx.reply('awake')
  const reply = await sim.command('/open', { wait: false })
  expect(reply.deferred).toBe(true)
  loaded.resolve()
  await cold.settle()
  expect(reply.followUps.map(({ content, visibleTo }) => [content, visibleTo])).toEqual([
    ['awake', undefined],
  ])
})
