// The public entry, `cogwork`. Whatever is exported here is kept working in every later release.
export * from './authoring.ts'
export { type CogworkWorker, createWorker, type WorkerOptions } from './create-worker.ts'
