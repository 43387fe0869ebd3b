// Where a picture in a message is loaded from, and whether the person is asked first. Pure, so it is tested without a browser.

/**
 * `own` is in the simulator. `public` is on a named site, which learns the viewer's address. `private` may be on this
 * machine or its network, where a mere request can change something, and where Discord could not reach it.
 */
export type PictureSource =
  { kind: 'own'; src: string } | { kind: 'public' | 'private'; src: string; host: string }

const SIMULATOR = /^(?:127\.0\.0\.1|discord\.invalid)$/
const PUBLIC_NAME =
  /\.(?!(?:localhost|local|localdomain|internal|intranet|lan|home|corp|arpa)\.?$)[a-z][a-z\d-]*\.?$/

/** Undefined for an address that is not a web address. */
export function pictureSource(address: string): PictureSource | undefined {
  const url = URL.parse(address)
  if (!url || !/^https?:$/.test(url.protocol)) return undefined
  const [, ephemeral, id] = /^\/(ephemeral-)?attachments\/\d+\/(\d+)\/[^/]+$/.exec(url.pathname) ?? []
  if (id && SIMULATOR.test(url.hostname))
    return { kind: 'own', src: ephemeral ? url.pathname + url.search : `/pictures/${id}` }
  // With https and no port, a name that leads to a device at home fails at its certificate.
  const open = url.protocol === 'https:' && !url.port && PUBLIC_NAME.test(url.hostname)
  return { kind: open ? 'public' : 'private', src: url.href, host: url.host }
}
