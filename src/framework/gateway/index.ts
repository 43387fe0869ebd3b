export { ClientEventJob } from './client-event-job.ts'
export * from './events.ts'
