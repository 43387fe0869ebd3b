import { type Discord, setting } from 'cogwork'
import { fillTemplate, namesServer } from './template.ts'

export interface Greeting {
  format: 1
  enabled: boolean
  channelId: string
  text: string
  /** Whether the newcomers are notified. Nobody else ever is. */
  ping: boolean
}

export const greetingSetting = setting<Greeting>('welcome.greeting')

/** Why the last greeting was not posted. It has its own key, so that noting it cannot undo a `/welcome set`. */
export const failureSetting = setting<{ format: 1; at: number; channelId: string; reason: string }>(
  'welcome.failure',
)

export async function compose(
  discord: Discord,
  guildId: string,
  text: string,
  userIds: string[],
): Promise<string> {
  const server = namesServer(text)
    ? await discord.request<{ name: string }>('GET', `/guilds/${guildId}`)
    : undefined
  return fillTemplate(text, userIds, server?.name ?? '')
}
