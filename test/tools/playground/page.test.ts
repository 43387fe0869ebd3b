import { describe, expect, it } from 'vitest'
import { ids } from '../../../src/tools/simulator/index.ts'
import { button, row } from '../simulator/helpers.ts'
import { browser, soon, useBrowser } from './browser.ts'
import { scripted } from './scripted.ts'

const optionsOf = (interaction) =>
  Object.fromEntries(interaction.data.options[0].options.map(({ name, value }) => [name, value]))

describe.skipIf(!browser)('the playground’s page (needs Chromium)', () => {
  const open = useBrowser()

  it('builds a command by keyboard, from the picker, autocomplete and the server’s channels', async () => {
    const { url, received } = await scripted()
    const { page, box, log, press } = await open(url)
    await page.keyboard.type('/rem')
    await soon(() => page.locator('[role=option] .label').allInnerTexts()).toEqual([
      '/remind add',
      '/remind admin wipe',
    ])
    await press('Enter')
    await page.keyboard.type('5m')
    await page.getByRole('option', { name: 'later text: 5m' }).waitFor()
    await press('ArrowDown', 'ArrowDown', 'Enter')
    await page.keyboard.type('tea with @No')
    await press('Tab')
    await page.keyboard.type('channel:ran')
    await press('Enter')
    expect(await box.inputValue()).toBe(
      '/remind add when:"later text: 5m" text:tea with @Noor channel:#random',
    )
    await press('Enter')
    await log.getByText('Done.').waitFor()
    expect(received.map(optionsOf)).toEqual([
      { when: 'id-later', text: `tea with <@${ids.member2}>`, channel: ids.random },
    ])
    expect(await log.innerText()).toMatch(/Mia\s+used \/remind add/)
  })

  it('asks for a missing option, and keeps the text of a refused command', async () => {
    const { url, received } = await scripted()
    const { page, box, send } = await open(url)
    await send('/remind add when:10s')
    expect(await box.inputValue()).toBe('/remind add when:10s text:')
    await send('/remind add when:10s text:tea count:0')
    expect(await page.getByRole('alert').innerText()).toContain('"count" must be at least 1.')
    expect(await box.inputValue()).toBe('/remind add when:10s text:tea count:0')
    expect(received).toEqual([])
  })

  it('goes by keyboard through a select, a button, a modal and a context menu', async () => {
    const { url, received, answers } = await scripted()
    const { page, log, send, press } = await open(url)
    const options = ['Oak', 'Elm', 'Ash'].map((label) => ({ label, value: label.toLowerCase() }))
    const input = { type: 4, custom_id: 'why', style: 1, value: 'Because' }
    answers.push(
      {
        type: 4,
        data: { content: 'Pick', components: [row({ type: 3, custom_id: 'trees', max_values: 2, options })] },
      },
      {
        type: 7,
        data: { content: 'Sure?', components: [row(button('yes'), button('no', { disabled: true }))] },
      },
      {
        type: 9,
        data: {
          custom_id: 'form',
          title: 'Reason',
          components: [{ type: 18, label: 'Why', component: input }],
        },
      },
      { type: 7, data: { content: 'Planted', components: [] } },
    )
    await send('/ping')
    await log.getByText('Pick').waitFor()
    await press('Shift+Tab', 'Shift+Tab', 'Enter')
    await page.locator('[role=menuitemcheckbox]:focus').waitFor()
    await press('Enter', 'ArrowDown', 'ArrowDown', 'Enter', 'ArrowDown', 'Enter')
    await log.getByRole('button', { name: 'YES' }).press('Enter')
    await page.getByRole('dialog', { name: 'Reason' }).waitFor()
    await press('End')
    await page.keyboard.type(' shade')
    await press('Enter')
    await log.getByText('Planted (edited)').waitFor()
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    await log.getByRole('button', { name: 'Message actions' }).press('Enter')
    await page.getByRole('menuitem', { name: 'Remind me' }).press('Enter')
    await log.getByText('Done.').waitFor()
    expect(received.slice(1).map(({ data }) => data)).toMatchObject([
      { values: ['oak', 'ash'] },
      { custom_id: 'yes' },
      { components: [{ component: { value: 'Because shade' } }] },
      { name: 'Remind me' },
    ])
  })

  it('shows each person their own channels, commands, DMs and ephemeral replies', async () => {
    const { sim, url, answers, post } = await scripted()
    const { page, box, log, send } = await open(url)
    const channels = page.getByRole('navigation')
    answers.push({ type: 4, data: { content: 'A secret', flags: 64 } })
    await send('/ping')
    await log.getByText('Only you can see this').waitFor()
    await send('hello all')
    await log.getByText('hello all').waitFor()
    expect(await channels.innerText()).not.toContain('staff')
    await box.fill('/setu')
    expect(await page.getByRole('option').count()).toBe(0)

    await page.getByRole('radio', { name: 'moderator' }).check()
    await channels.getByRole('button', { name: 'staff' }).waitFor()
    expect(await log.innerText()).toContain('hello all')
    expect(await log.innerText()).not.toContain('A secret')
    await page.keyboard.press('ArrowDown')
    await page.keyboard.type('p')
    await page.getByRole('option', { name: '/setup' }).waitFor()

    await post('psst', sim.world.dm('admin').id)
    await channels.getByRole('button', { name: 'Cogwork 1' }).click()
    await log.getByText('psst').waitFor()
    await send('hi bot')
    await soon(() => sim.messages({ dm: 'admin', author: 'admin' }).map(({ content }) => content)).toEqual([
      'hi bot',
    ])
  })

  it('shows embeds, timestamps and files, and markup in anyone’s text as text', async () => {
    const { url, post, call, api, bot } = await scripted()
    const markup = '<img src=x><b id="made">bold</b>'
    api.jobs.push({
      id: 'j1',
      type: 'reminder',
      scope: 'app',
      status: 'idle',
      label: markup,
      nextRunAt: null,
    })
    api.cogs.push({ path: 'x', name: 'broken', status: 'failed', reason: markup, warnings: [] })
    const { page, log, send } = await open(url)
    await send(`${markup} [here](javascript:void(0))`)
    await log.getByText('[here](javascript:void(0))').waitFor()
    bot.log({ level: 'info', event: 'console', message: markup })
    const fields = [{ name: 'When', value: '<t:86400:D>' }]
    await post({
      embeds: [
        {
          title: markup,
          description: `**Strong** <@${ids.admin}>`,
          fields,
          image: { url: 'https://example.invalid/a.png' },
        },
      ],
    })
    await soon(() => page.getByText(markup).count()).toBe(5)
    expect(await page.locator('#made, img[src=x], a[href^=javascript]').count()).toBe(0)
    expect(await log.locator('.embed strong, .embed .mention, .embed time').allInnerTexts()).toEqual([
      'Strong',
      '@Ada',
      'January 2, 1970',
    ])

    const form = new FormData()
    form.set('files[0]', new File([markup], 'page.html', { type: 'text/html' }))
    await call('POST', `/channels/${ids.general}/messages`, form)
    const file = await fetch(url + (await log.getByRole('link', { name: 'page.html' }).getAttribute('href')))
    expect([file.headers.get('content-type'), await file.text()]).toEqual([
      'application/octet-stream',
      markup,
    ])
  })
})
