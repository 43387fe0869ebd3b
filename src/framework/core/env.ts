/** The Worker's bindings. Variables and secrets are read through `Config`. */
export interface Env {
  /** The D1 database: job rows, settings, grants and the audit log. */
  DB: D1Database
  /** The Durable Objects of class `JobObject`, one for each job. */
  JOBS: DurableObjectNamespace
  /** The Durable Objects of class `EventBus`, one for each scope. */
  EVENT_BUS: DurableObjectNamespace
  /** The Durable Object of class `Pacer`, which keeps calls within Discord's rate limits. */
  PACER: DurableObjectNamespace
  /** The Durable Objects of class `Gateway`, one for each shard. */
  GATEWAY: DurableObjectNamespace
  /** An Analytics Engine dataset. If it is bound, measurements are written to it. */
  ANALYTICS?: AnalyticsEngineDataset
}
