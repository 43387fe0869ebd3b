// In the published package, scripts/build-package.mjs replaces this file's declarations.
export type { API, OAuth2API } from '@discordjs/core/http-only'
