// The baseline for start-up: workerd with nothing of ours to load.
export default { fetch: (): Response => new Response() }
