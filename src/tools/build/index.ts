export { readProject } from '../runtime/project.ts'
export { type BuildResult, buildProject, inspectProject } from './build-project.ts'
export { bundleProject } from './bundle-project.ts'
export { writeCogIndex } from './manifest.ts'
