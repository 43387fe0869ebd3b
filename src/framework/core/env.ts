/** The Worker's bindings. Variables and secrets are read through `Config`. */
export interface Env {
  DB: D1Database
  JOBS: DurableObjectNamespace
  EVENT_BUS: DurableObjectNamespace
  PACER: DurableObjectNamespace
  GATEWAY: DurableObjectNamespace
  ANALYTICS?: AnalyticsEngineDataset
}
