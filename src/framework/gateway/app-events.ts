import type {
  APIEntitlement,
  APIUser,
  APIWebhookEventApplicationAuthorizedData,
  APIWebhookEventApplicationDeauthorizedData,
} from 'discord-api-types/v10'
import { BaseEvent } from '../events/event.ts'

/** The base of the Webhook Events that Discord posts to `/events`. They need no Gateway, and come in no fixed order. */
export class WebhookEvent<Data = unknown> extends BaseEvent<Data> {
  static type = 'discord.webhook'
}

/** The app was installed to a server or to a user's account. */
export class OnAppAuthorized extends WebhookEvent<APIWebhookEventApplicationAuthorizedData> {
  static type = 'discord.app.authorized'

  /** Who installed the app. */
  get user(): APIUser {
    return this.data.user
  }
}

/** A user withdrew the app's authorization. Discord names no server. */
export class OnAppDeauthorized extends WebhookEvent<APIWebhookEventApplicationDeauthorizedData> {
  static type = 'discord.app.deauthorized'

  /** Who withdrew it. */
  get user(): APIUser {
    return this.data.user
  }
}

/** A purchase or subscription began, changed or was removed. */
export class OnEntitlementBase extends WebhookEvent<APIEntitlement> {
  static type = 'discord.entitlement'

  /** The purchase or subscription, as Discord describes it. */
  get entitlement(): APIEntitlement {
    return this.data
  }
}

/** Something was bought or granted. */
export class OnEntitlementCreate extends OnEntitlementBase {
  static type = 'discord.entitlement.create'
}

/** An entitlement changed, as when a subscription ends. */
export class OnEntitlementUpdate extends OnEntitlementBase {
  static type = 'discord.entitlement.update'
}

/** An entitlement was refunded or removed. */
export class OnEntitlementDelete extends OnEntitlementBase {
  static type = 'discord.entitlement.delete'
}

/** Any Webhook Event with no class of its own. Its name ends in Discord's, as in `discord.webhook.raw.lobby_message_create`. */
export class OnRawWebhookEvent extends WebhookEvent<{ type: string; payload: unknown }> {
  static type = 'discord.webhook.raw'
  name = `discord.webhook.raw.${this.data.type.toLowerCase()}`
}
