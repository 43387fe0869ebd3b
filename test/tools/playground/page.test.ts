import { describe, expect, it } from 'vitest'
import { ids } from '../../../src/tools/simulator/index.ts'
import { button, form, option, row } from '../simulator/helpers.ts'
import { browser, soon, useBrowser } from './browser.ts'
import { png } from './png.ts'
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

    const upload = new FormData()
    upload.set('files[0]', new File([markup], 'page.html', { type: 'text/html' }))
    await call('POST', `/channels/${ids.general}/messages`, upload)
    const file = await fetch(url + (await log.getByRole('link', { name: 'page.html' }).getAttribute('href')))
    expect([file.headers.get('content-type'), await file.text()]).toEqual([
      'application/octet-stream',
      markup,
    ])
  })

  it('shows pictures in attachments, embeds and components, and asks before one from elsewhere', async () => {
    const { url, post } = await scripted()
    const { page, log } = await open(url)
    const media = { url: 'attachment://a.png' }
    const widths = () => log.locator('img.picture').evaluateAll((all) => all.map((img) => img.naturalWidth))
    const { body } = await post(form({}, ['a.png', png(11, 5)], ['fake.png', '<svg/>']))
    await post(
      form({ embeds: [{ image: media, thumbnail: { url: body.attachments[0].url } }] }, [
        'a.png',
        png(12, 5),
      ]),
    )
    const components = [
      {
        type: 17,
        components: [
          { type: 12, items: [{ media }] },
          { type: 13, file: media },
        ],
      },
    ]
    await post(form({ flags: 32768, components }, ['a.png', png(13, 5)]))
    // The page's own icon stands in for a picture on another site.
    await post({ embeds: [{ image: { url: `${url}/icon.svg?elsewhere` } }] })
    const load = log.getByRole('button', { name: 'Load the picture from 127.0.0.1' })
    await load.waitFor()
    await soon(widths).toEqual([11, 11, 12, 13])
    await log.getByText('could not be shown').waitFor()
    expect(await log.getByRole('link', { name: 'a.png' }).count()).toBe(1)
    const asked = page.waitForRequest(/elsewhere/)
    await load.click()
    expect((await asked).headers().referer ?? '').toBe('')
  })

  it('submits every modal input, and gives an attached file to a command', async () => {
    const { sim, url, received, answers } = await scripted()
    sim.register([{ name: 'plant', description: 'x', options: [option(11, 'photo')] }])
    const { page, box, log } = await open(url)
    const options = ['Oak', 'Elm'].map((label) => ({ label, value: label.toLowerCase() }))
    const field = (label, type, more = {}) => ({
      type: 18,
      label,
      component: { type, custom_id: label, ...more },
    })
    const components = [
      field('Tree', 21, { options }),
      field('Also', 22, { options }),
      field('Plan', 19),
      field('Agree', 23),
    ]
    answers.push({ type: 9, data: { custom_id: 'form', title: 'Plant', components } })
    const file = { name: 'a tree.png', mimeType: 'image/png', buffer: png(3, 3) }
    await box.fill('/plant')
    await page.getByLabel('Attach a file').setInputFiles(file)
    await soon(() => box.inputValue()).toBe('/plant photo:a tree.png')
    await box.press('Enter')
    await page.getByRole('radio', { name: 'Elm' }).check()
    for (const name of ['Oak', 'Elm', 'Agree']) await page.getByRole('checkbox', { name }).check()
    await page.getByLabel('Plan', { exact: false }).and(page.locator('input')).setInputFiles(file)
    await page.locator('dialog form:valid').getByRole('button', { name: 'Submit' }).click()
    await log.getByText('Done.').waitFor()
    const [first, second] = received.map(({ data }) => Object.values(data.resolved.attachments)[0])
    expect(received[1].data.components.map(({ component }) => component.values ?? component.value)).toEqual([
      'elm',
      ['oak', 'elm'],
      [second.id],
      true,
    ])
    for (const { url } of [first, second])
      expect(Buffer.from(await (await sim.fetch(url)).arrayBuffer())).toEqual(file.buffer)
  })

  it('opens forum posts, and moderates with the rights of whoever is in the seat', async () => {
    const { sim, url } = await scripted()
    const { page, log, send } = await open(url)
    const press = (name, role = 'button') => page.getByRole(role, { name, exact: true }).click()
    await press('forum')
    await press('New post')
    await page.getByLabel('Title').fill('Help')
    await page.getByLabel('First message').fill('How?')
    await page.getByLabel('Question').check()
    await press('Post')
    await page.getByRole('list', { name: 'Posts' }).getByRole('button', { name: 'Help' }).click()
    await send('Like so')
    await soon(() => log.innerText()).toMatch(/Help\s+Question.*How\?.*Like so/s)

    await press('Members')
    const ban = async (name) => {
      await press(`Moderate ${name}`)
      await press('Ban', 'menuitem')
    }
    await ban('Noor')
    await page.getByRole('alert').getByText('needs BanMembers').waitFor()
    await page.getByRole('radio', { name: 'moderator' }).check()
    await page.getByRole('button', { name: 'staff' }).waitFor()
    await ban('Ivo')
    await page.getByRole('alert').getByText('higher role').waitFor()
    await ban('Noor')
    await page.getByRole('region', { name: 'Audit log' }).getByText('Otto banned Noor').waitFor()
    await press('Unban')
    await press('Join')
    await soon(() => sim.world.member('member2')?.roles).toEqual([])
  })
})
