// What a cog's own HTTP routes are given.

import type { Hono } from 'hono'
import type { Level } from '../core/levels.ts'
import type { Scope } from '../core/scope.ts'
import type { ListenerContext } from '../jobs/api/caller-context.ts'

/** How a route acts in a scope. */
export interface RouteOptions {
  /** The sender's id for this delivery. A repeat with the same key emits and creates nothing twice. */
  key?: string
  /** What its manager may do. The default is MEDIUM. */
  level?: Level
}

/** A cog's Hono app, whose paths are under `/cogs/<name>`. Anyone can reach them, so check who is calling. */
export type Routes = Hono<{
  Bindings: Cloudflare.Env
  Variables: {
    /** A listener's `ctx`, in the app's scope. */
    ctx: ListenerContext
    /** The same in any scope. It refuses, with 409, where the cog is unloaded. */
    inScope(scope: Scope, options?: RouteOptions): Promise<ListenerContext>
  }
}>

/** The part of a cog that serves HTTP. */
export interface RoutedCog {
  /** Adds its HTTP routes. It is called at the first request for one. */
  routes?(app: Routes): unknown
  /** The largest body that they take, up to 25 MB. The default is 512 KB. */
  routeBodyBytes?: number
}
