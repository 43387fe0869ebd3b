import { join } from 'node:path'
import { writeIfChanged } from '../runtime/files.ts'
import { readProject } from '../runtime/project.ts'
import { readSettingsFile } from '../runtime/settings-file.ts'
import { bundleProject } from './bundle-project.ts'
import { describeProblems, type Inspection, inspectBundle, requireDeployable } from './inspect.ts'
import { manifestFile, renderManifest } from './manifest.ts'
import { writeWorker } from './write-worker.ts'

export interface BuildResult extends Inspection {
  /** Warnings, one line each. None of them stops a deploy. */
  problems: string[]
}

/** Loads a project's cogs with the given settings and reports on them, leaving the manifest alone. */
export async function inspectProject(options: { root?: string; env?: object } = {}): Promise<BuildResult> {
  const project = await readProject(options.root)
  const { bundle, notes } = await bundleProject(project)
  const inspection = await inspectBundle(project, bundle, options.env)
  return { ...inspection, problems: [...notes, ...describeProblems(inspection.report)] }
}

/** Finds and checks a project's cogs and writes `.cogwork`. Throws if the result must not be deployed. */
export async function buildProject(
  options: { root?: string; print?: (line: string) => void } = {},
): Promise<BuildResult> {
  const { print = console.log } = options
  const project = await readProject(options.root)
  const isUploaded = project.output !== undefined
  const { bundle, cogs, notes } = await bundleProject(project, { compact: isUploaded, sourceMap: isUploaded })
  // Local settings let configured cogs be checked too, but a cog that is ignored only here will still be deployed.
  const { COG_IGNORE, ...env } = readSettingsFile(join(project.root, '.dev.vars'))
  const { report, commands } = await inspectBundle(project, bundle, env)
  requireDeployable(report)
  await writeIfChanged(manifestFile(project.root), renderManifest(project.root, cogs))
  if (project.output) await writeWorker(project.output, bundle)

  const problems = [...notes, ...describeProblems(report)]
  for (const problem of problems) print(`warning: ${problem}`)
  const loaded = report.cogs.filter(({ status }) => status === 'loaded').length
  print(`Cogs loaded: ${loaded} of ${report.cogs.length}. Commands: ${commands.length}.`)
  return { report, commands, problems }
}
