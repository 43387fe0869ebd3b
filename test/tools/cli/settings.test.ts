import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { REQUIRED_SETTINGS, readSettings } from '../../../src/framework/core/settings.ts'
import { intentProblems, inviteLink } from '../../../src/tools/cli/application-setup.ts'
import { addressOf, targetsOf } from '../../../src/tools/cli/cloudflare.ts'
import { planSecrets } from '../../../src/tools/cli/credentials.ts'
import { checkedSettings, readLocalSettings } from '../../../src/tools/cli/target.ts'
import { keepsTokenPrivate } from '../../../src/tools/cli/worker-api.ts'
import { readSettingsFile, saveSettings } from '../../../src/tools/runtime/settings-file.ts'
import { REPO, tempFolder } from '../temp-project.ts'

function folderWith(files) {
  const folder = tempFolder(files)
  onTestFinished(folder.remove)
  return folder.root
}
const secretsIn = (files, options = {}, env = {}) =>
  readLocalSettings(folderWith(files), options, env).secrets

test.each([
  ['plain', 'DISCORD_TOKEN=abc.def\nOWNER_IDS=1'],
  ['quotes and spaces', 'DISCORD_TOKEN = " abc.def " \nOWNER_IDS=1'],
  ['curly quotes', 'DISCORD_TOKEN=“abc.def”\nOWNER_IDS=1'],
  ['a Bot prefix', 'DISCORD_TOKEN=Bot abc.def\nOWNER_IDS=1'],
  ['export and a comment', 'export DISCORD_TOKEN=abc.def # mine\nOWNER_IDS=1'],
  ['CRLF and a byte-order mark', '\ufeffDISCORD_TOKEN=abc.def\r\nOWNER_IDS=1\r\n'],
  ['UTF-16', Buffer.from('\ufeffDISCORD_TOKEN=abc.def\r\nOWNER_IDS=1\r\n', 'utf16le')],
  ['an empty line of the example', 'DISCORD_PUBLIC_KEY=\nDISCORD_TOKEN=abc.def\nOWNER_IDS=1'],
  ['a space after an empty value', 'ADMIN_TOKEN= \nDISCORD_TOKEN=abc.def\nOWNER_IDS=1'],
  ['a comment in a code page', Buffer.from('# café\nDISCORD_TOKEN=abc.def\nOWNER_IDS=1', 'latin1')],
])('a settings file with %s is read', (_, text) => {
  expect(checkedSettings(secretsIn({ '.dev.vars': text }))).toMatchObject({
    token: 'abc.def',
    ownerIds: ['1'],
  })
})

test('quotes keep a #, a $ and line ends', () => {
  const text = `A="#" # note\nB='$HOME\\n'\nC="one\ntwo\\nthree"\nD= # unset\nE="1","2"`
  expect(readSettingsFile(join(folderWith({ file: text }), 'file'))).toEqual({
    A: '#',
    B: '$HOME\\n',
    C: 'one\ntwo\nthree',
    D: '',
    E: '"1","2"',
  })
})

test.each([
  ['DISCORD_TOKEN: hidden', /line 2: it is not NAME=value/],
  ['DISCORD_TOKEN=\nhidden.token', /line 3: it is not NAME=value/],
  ['$env:DISCORD_TOKEN="hidden"', /line 2: it is not NAME=value/],
  ['DISCORD_TOKEN="hidden\nOWNER_IDS="1"', /line 2: the quote that opens DISCORD_TOKEN is not closed/],
  ['ADMIN_TOKEN=hidden#too', /line 2: a # would cut ADMIN_TOKEN short/],
  ['COMMAND_PREFIX=#', /line 2: a # would cut COMMAND_PREFIX short/],
  ['COMMAND_PREFIX=§', /line 2: COMMAND_PREFIX is not in UTF-8/],
])('the line %j is refused by its number, and not shown', (line, reason) => {
  const read = () => secretsIn({ '.dev.vars': Buffer.from(`# Settings\n${line}\n`, 'latin1') })
  expect(read).toThrow(reason)
  expect(read).not.toThrow(/hidden/)
})

test('the Deploy button asks for the required settings and no other, each with its help', () => {
  const { cloudflare } = JSON.parse(readFileSync(join(REPO, 'package.json'), 'utf8'))
  expect(Object.keys(readSettingsFile(join(REPO, '.dev.vars.example')))).toEqual(REQUIRED_SETTINGS)
  expect(Object.keys(cloudflare.bindings)).toEqual(REQUIRED_SETTINGS)
})

test('a malformed setting is named, and its value is not shown', () => {
  const check = () => checkedSettings({ DISCORD_PUBLIC_KEY: 'not-a-key' })
  expect(check).toThrow(/DISCORD_PUBLIC_KEY is malformed.*64 hex digits/)
  expect(check).not.toThrow(/not-a-key/)
})

test("the environment wins, and neither its other variables nor Cloudflare's token become secrets", () => {
  const files = { '.env': 'DISCORD_TOKEN=file\nWEATHER_KEY=w\nCLOUDFLARE_API_TOKEN=c' }
  expect(secretsIn(files, {}, { DISCORD_TOKEN: 'env', HOME: '/home' })).toEqual({
    DISCORD_TOKEN: 'env',
    WEATHER_KEY: 'w',
  })
})

test("an environment does not take production's settings", () => {
  const files = { '.dev.vars': 'DISCORD_TOKEN=production', '.dev.vars.staging': 'DISCORD_TOKEN=staging' }
  expect(secretsIn(files, { env: 'staging' })).toEqual({ DISCORD_TOKEN: 'staging' })
  expect(secretsIn(files, { env: 'preview' })).toEqual({})
})

test('saving fills in a line and keeps the rest, and a new file is private', () => {
  const root = folderWith({ old: '# note\r\nA=\r\nB=2' })
  saveSettings(join(root, 'old'), { A: '1', C: '3' })
  expect(readFileSync(join(root, 'old'), 'utf8')).toBe('# note\nA=1\nB=2\nC=3\n')
  saveSettings(join(root, 'new'), { A: '1' })
  if (process.platform !== 'win32') expect(statSync(join(root, 'new')).mode & 0o777).toBe(0o600)
})

test("the Worker's secrets are replaced only on request", () => {
  const target = {
    secrets: { DISCORD_TOKEN: 't', NEW: 'n' },
    config: { vars: { DISCORD_APPLICATION_ID: '1' } },
  }
  expect(planSecrets(target, ['DISCORD_TOKEN', 'THEIRS'])).toEqual({
    upload: { NEW: 'n' },
    kept: ['DISCORD_TOKEN'],
    unknown: ['THEIRS'],
    missing: ['DISCORD_PUBLIC_KEY'],
  })
  expect(planSecrets(target, ['DISCORD_TOKEN'], true).upload).toEqual(target.secrets)
})

test('a privileged intent needs either of its flags', () => {
  const { settings } = readSettings({ GATEWAY_INTENTS: 'guild_members, MESSAGE_CONTENT' })
  expect(intentProblems(settings, { id: '7', flags: (1 << 14) | (1 << 19) })).toEqual([])
  expect(intentProblems(settings, { id: '7', flags: 1 << 15 })).toEqual([
    expect.stringMatching(/Turn on Message Content Intent at .*\/7\/bot/),
  ])
})

test('the invite asks to view, send, send in threads, embed and read history', () => {
  expect(new URL(inviteLink('7')).searchParams.get('permissions')).toBe('274877991936')
})

test.each([
  [['https://bot.me.workers.dev', 'schedule: * * * * *'], undefined, 'https://bot.me.workers.dev'],
  [
    ['https://bot.me.workers.dev', 'bot.example (custom domain)'],
    'https://bot.example',
    'https://bot.example',
  ],
  [['https://bot.me.workers.dev'], 'https://old.example', 'https://bot.me.workers.dev'],
  [['bot.example/* (zone name: example)'], undefined, 'https://bot.example'],
  [['*.example/bot/*', 'schedule: * * * * *'], undefined, undefined],
])('the address among %j', (targets, current, address) => expect(addressOf(targets, current)).toBe(address))

test('a deploy that someone declined is not taken for a success', () => {
  expect(() => targetsOf('{"type":"wrangler-session"}\n{"type":"deploy","version_id":null}\n')).toThrow(
    /stopped/,
  )
})

test('the admin token travels only over https or loopback', () => {
  const urls = [
    'https://bot.example',
    'http://127.0.0.1:8787',
    'http://bot.example',
    'http://localhost.example',
  ]
  expect(urls.map(keepsTokenPrivate)).toEqual([true, true, false, false])
})
