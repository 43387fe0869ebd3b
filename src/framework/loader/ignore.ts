// It uses no Workers API, so the build shares it.

/** Whether the list names a cog's file or a folder above it, by name or by path. */
export function isIgnored(path: string, ignore: readonly string[]): boolean {
  const padded = `/${path.toLowerCase()}/`
  return ignore.some((entry) => {
    const name = entry
      .toLowerCase()
      .replaceAll('\\', '/')
      .replace(/^(\.?\/)?(src\/cogs\/)?/, '')
      .replace(/\.[cm]?[jt]sx?$/, '')
      .replace(/\/(index)?$/, '')
    return name !== '' && padded.includes(`/${name}/`)
  })
}
