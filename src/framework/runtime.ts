import type { Services } from './context/services.ts'
import type { SettingProblem } from './core/settings.ts'
import type { Catalog } from './loader/catalog.ts'

/** What the Worker and its objects share within one isolate. Only the files beside this one hold all of it. */
export interface Runtime extends Services<Catalog> {
  /** What is wrong with the settings. */
  problems: SettingProblem[]
}
