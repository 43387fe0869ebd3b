// A local Discord. Apart from `serveSimulator` it uses only web-standard APIs, so it also runs in workerd.

export type { Actor } from './actor.ts'
export type { MessageFilter } from './chat.ts'
export type { Component, Modal } from './components.ts'
export { SimulatorError } from './errors.ts'
export type { Exchange } from './exchanges.ts'
export { type Command, runnables } from './interactions/command-line.ts'
export type { SimInteraction } from './interactions/interaction.ts'
export type { ModalEntry } from './interactions/modal-use.ts'
export type { SimulatorOptions } from './platform.ts'
export type { GatewayInfo } from './rest/context.ts'
export type { ActiveFault, Fault } from './rest/faults.ts'
export type { RouteHandler, RouteRequest } from './rest/own-routes.ts'
export type { RateLimit, Rules } from './rules/rules.ts'
export { bytesOf, type FileInput, type Upload } from './rules/uploads.ts'
export { type LoopbackServer, serveSimulator } from './serve.ts'
export { generateKeys, type Keys } from './signing.ts'
export { type CommandInput, Simulator } from './simulator.ts'
export { ids } from './world/default-world.ts'
export { textOf } from './world/messages.ts'
export type { PermissionName } from './world/permissions.ts'
export type {
  AuditEntry,
  SimChannel,
  SimGuild,
  SimMember,
  SimMessage,
  SimRole,
  SimUser,
  Snapshot,
} from './world/state.ts'
